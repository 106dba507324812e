// The network page: clicks, the address, and what must follow the map's zoom, namely its scale bar and its tiles.
(() => {
  const TILE_HOST = "https://tile.openstreetmap.org";
  const TILE_PIXELS = 256;
  const DEEPEST_ZOOM = 18;
  const LONGEST_BAR_PIXELS = 130;
  const byId = (id) => document.getElementById(id);

  // The figure's `meta` has the unit of distance and, if tiles are on, the square that they cover.
  function follow(plot) {
    const { xaxis, yaxis, meta } = plot._fullLayout ?? {};
    if (!meta || !plot.isConnected) return;
    const [west, east] = xaxis.range;
    const [south, north] = yaxis.range;
    const perPixel = (east - west) / xaxis._length;
    const world = meta.world;
    // Mercator's scale changes with latitude: the bar holds for the middle of the view.
    const northing = world ? (2 * Math.PI * ((south + north) / 2 - world.y)) / world.side : 0;
    sizeBar(world ? (perPixel * world.equator) / world.side / Math.cosh(northing) : perPixel, meta.unit);
    if (world) layTiles(world, west, north, perPixel, xaxis._length, yaxis._length);
  }

  function sizeBar(perPixel, unit) {
    const longest = LONGEST_BAR_PIXELS * perPixel;
    const decade = 10 ** Math.floor(Math.log10(longest));
    const length = decade * [5, 2, 1].find((step) => step === 1 || step * decade <= longest);
    const bar = byId("network-scale");
    bar.style.width = `${length / perPixel}px`;
    bar.textContent = `${length.toLocaleString("en", { maximumSignificantDigits: 1 })} ${unit}`;
  }

  // Only the tiles in view are fetched, as OpenStreetMap's policy asks, and those that stay in view are kept.
  function layTiles(world, west, north, perPixel, width, height) {
    const worldPixels = world.side / perPixel;
    const zoom = Math.max(0, Math.min(DEEPEST_ZOOM, Math.round(Math.log2(worldPixels / TILE_PIXELS))));
    const count = 2 ** zoom;
    const size = worldPixels / count;
    const left = (west - world.x) / perPixel + worldPixels / 2;
    const top = (world.y - north) / perPixel + worldPixels / 2;
    const ground = byId("network-ground");
    const stale = new Map([...ground.children].map((tile) => [tile.dataset.place, tile]));
    const tooSmall = size < TILE_PIXELS / 4;
    for (let row = Math.max(0, Math.floor(top / size)); !tooSmall && row < count && row * size < top + height; row++) {
      for (let column = Math.floor(left / size); column * size < left + width; column++) {
        const place = `${zoom}/${column}/${row}`;
        const tile = stale.get(place) ?? ground.appendChild(newTile(place, zoom, ((column % count) + count) % count, row));
        stale.delete(place);
        const [x, y] = [Math.round(column * size - left), Math.round(row * size - top)];
        tile.style.cssText = `left: ${x}px; top: ${y}px; width: ${Math.ceil(size)}px; height: ${Math.ceil(size)}px`;
      }
    }
    stale.forEach((tile) => tile.remove());
  }

  function newTile(place, zoom, column, row) {
    const tile = new Image();
    tile.dataset.place = place;
    tile.alt = "";
    tile.referrerPolicy = "origin"; // the host wants one, and need not learn which run this is
    tile.onload = () => byId("network-credit")?.classList.remove("unreached");
    tile.onerror = () => {
      tile.hidden = true;
      byId("network-credit")?.classList.add("unreached");
    };
    tile.src = `${TILE_HOST}/${zoom}/${column}/${row}.png`;
    return tile;
  }

  // Plotly is loaded late, and draws later still.
  function watch() {
    const stage = byId("network-stage");
    const plot = stage?.querySelector(".js-plotly-plot");
    if (stage && !(plot?.on && plot._fullLayout)) return void setTimeout(watch, 50);
    if (!plot || plot.followed) return;
    plot.followed = true;
    for (const event of ["plotly_afterplot", "plotly_relayouting", "plotly_relayout"]) plot.on(event, () => follow(plot));
    plot.on("plotly_hover", () => stage.classList.add("pointing"));
    plot.on("plotly_unhover", () => stage.classList.remove("pointing"));
    follow(plot);
  }

  document.addEventListener("click", (event) => {
    const button = event.target.closest?.(".network-list button");
    if (!button) return;
    window.dash_clientside.set_props("network-pick", { value: button.value });
    // The button is about to go, and the keyboard's place must not go with it.
    byId("network-panel").focus({ preventScroll: true });
    byId("network-panel").scrollTop = 0;
  });

  window.dash_clientside = {
    ...window.dash_clientside,
    network: {
      watch() {
        setTimeout(watch);
        return "Scale";
      },
      pick(click) {
        // Dash ignores a click that equals the last, though something else may have been picked since.
        if (click) window.dash_clientside.set_props("network-map", { clickData: null });
        return click?.points[0]?.customdata ?? window.dash_clientside.no_update;
      },
      remember(links) {
        if (!links || !byId("network-stage")) return;
        history.replaceState(history.state, "", links.here);
        byId("network-tiles")?.setAttribute("href", links.tiles);
      },
    },
  };
})();
