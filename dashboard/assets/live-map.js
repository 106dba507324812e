/* One plan's map at one moment: queues, every vehicle that is out, hubs, and the disruptions in force. */
class LiveMap {
  static QUEUE_RADIUS = 30; // of the undisrupted day's longest queue at a hub; the area is in proportion
  static WIDEST_QUEUE = 80;
  static REACH = 18;
  static MOST_TAILS = 600;

  /** `scale` has the longest queue and the most vehicles among the plans on show, so that their maps compare. */
  constructor(element, plan, film, scale) {
    Object.assign(this, { plan, scale });
    this.canvas = new LiveCanvas(element);
    this.ground = new LiveGround(plan, film);
    this.radius = Math.max(2.75, Math.min(7, 19 / scale.vehicles ** 0.25));
    this.hasTails = scale.vehicles <= LiveMap.MOST_TAILS && !matchMedia("(prefers-reduced-motion)").matches;
  }

  /** Returns the number of vehicles out, by mode. */
  draw(film, time, inForce) {
    const { canvas, ground } = this;
    if (canvas.fit()) {
      ground.fit(canvas.width, canvas.height);
      this.sprites = this.plan.colours.map((colour) => [false, true].map((loaded) => this.#sprite(colour, loaded)));
    }
    canvas.pen.drawImage(ground.canvas.element, 0, 0, canvas.width, canvas.height);
    if (inForce.some((shock) => shock.kind === "storm")) this.#drawStorm();
    const waiting = film.waiting(time);
    const closed = new Set(inForce.map((shock) => ground.ids.indexOf(shock.node)));
    this.#drawQueues(waiting, closed);
    const counts = this.#drawVehicles(film, time);
    for (const hub of this.plan.hubs) this.#drawHub(hub, closed.has(hub.node));
    for (const hub of this.plan.hubs) this.#drawLabel(hub, waiting.get(hub.node) ?? 0, closed.has(hub.node));
    return counts;
  }

  /** The nearest hub's node, if one is within reach of a pointer. */
  hubAt({ offsetX, offsetY }) {
    const distance = (node) => Math.hypot(this.ground.pixels[node][0] - offsetX, this.ground.pixels[node][1] - offsetY);
    const near = this.plan.hubs.map((hub) => hub.node).filter((node) => distance(node) < LiveMap.REACH);
    return near.sort((a, b) => distance(a) - distance(b))[0];
  }

  /** A vehicle is traced once, and copied from then on. */
  #sprite(colour, loaded) {
    const sprite = new LiveCanvas(document.createElement("canvas"));
    const side = 2 * Math.ceil(this.radius + 1);
    sprite.fit(side, side);
    sprite.disc(side / 2, side / 2, this.radius + 0.75);
    sprite.fill("white");
    sprite.disc(side / 2, side / 2, this.radius);
    sprite.fill(colour);
    if (!loaded) {
      sprite.disc(side / 2, side / 2, this.radius * 0.62);
      sprite.fill("white");
    }
    return sprite;
  }

  #drawStorm() {
    const { pen, width, height, colours } = this.canvas;
    pen.beginPath();
    pen.rect(0, 0, width, height);
    this.canvas.fill(colours.simulated, 0.12);
    pen.beginPath();
    for (let x = 0; x < width + height / 2; x += 28) {
      pen.moveTo(x, 0);
      pen.lineTo(x - height / 2, height);
    }
    this.canvas.stroke("white", 1.5, [14, 23]);
  }

  #drawQueues(waiting, closed) {
    const { canvas } = this;
    for (const [node, quantity] of waiting) {
      const radius = Math.min(LiveMap.WIDEST_QUEUE, LiveMap.QUEUE_RADIUS * Math.sqrt(quantity / this.scale.queue));
      if (!(radius > 2)) continue;
      canvas.disc(...this.ground.pixels[node], radius);
      canvas.fill(closed.has(node) ? canvas.colours.worse : canvas.colours.simulated, closed.has(node) ? 0.35 : 0.2);
    }
  }

  #drawVehicles(film, time) {
    const { canvas, ground, plan } = this;
    const counts = plan.colours.map(() => 0);
    const byMode = plan.colours.map(() => []);
    film.eachVehicle(time, (drives, row, done) => {
      const way = ground.way(film.at(time), row);
      const gone = done * way.length;
      const tail = this.hasTails && done < 1 && LiveGround.along(way, Math.max(0, gone - 3.5 * this.radius));
      counts[way.mode] += drives.vehicles[row];
      byMode[way.mode].push({ at: LiveGround.along(way, gone), tail, loaded: drives.loaded[row] });
    });
    // The rarer modes go on top, where they can be seen.
    for (const mode of [...counts.keys()].sort((a, b) => counts[b] - counts[a])) {
      canvas.pen.globalAlpha = 0.35;
      for (const { at, tail } of byMode[mode].filter((vehicle) => vehicle.tail)) {
        canvas.path([tail, at]);
        canvas.stroke(plan.colours[mode], this.radius * 0.8);
      }
      canvas.pen.globalAlpha = 1;
      for (const { at, loaded } of byMode[mode]) {
        const { element, width } = this.sprites[mode][loaded];
        canvas.pen.drawImage(element, at[0] - width / 2, at[1] - width / 2, width, width);
      }
    }
    return counts;
  }

  #drawHub({ node, offset }, closed) {
    const { canvas } = this;
    const [x, y] = this.ground.pixels[node];
    const half = closed ? 10 : 6.5;
    if (offset) {
      canvas.path([[x, y], [x + offset[0], y - offset[1]]]);
      canvas.stroke(canvas.colours.ink);
    }
    canvas.pen.beginPath();
    canvas.pen.rect(x - half, y - half, 2 * half, 2 * half);
    canvas.fill(closed ? canvas.colours.worse : canvas.colours.ink);
    canvas.stroke("white", 1.5);
    for (const slope of closed ? [5, -5] : []) {
      canvas.path([[x - 5, y - slope], [x + 5, y + slope]]);
      canvas.stroke("white", 2.5);
    }
  }

  #drawLabel({ node, label, offset }, quantity, closed) {
    if (!offset) return;
    const { canvas } = this;
    const words = quantity > 0 ? `${label}  ${LiveWords.quantity(quantity)}` : label;
    canvas.font("body", 600);
    // Reckoned with noughts, so that the box holds still while its digits change.
    const width = canvas.pen.measureText(words.replace(/\d/g, "0")).width + 10;
    const [x, y] = this.ground.pixels[node];
    const left = Math.max(0, Math.min(canvas.width - width, x + offset[0] - width / 2));
    canvas.pen.beginPath();
    canvas.pen.roundRect(left, y - offset[1] - 10, width, 20, 4);
    canvas.fill(closed ? canvas.colours.worse : "white", closed ? 1 : 0.92);
    canvas.text(words, left + 5, y - offset[1] + 1, closed ? "white" : canvas.colours.ink);
  }
}
