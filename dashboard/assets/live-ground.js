/* What never moves on a map: zones, streets, lines, the lanes in use, places and the scale. It is painted once a size. */
class LiveGround {
  static MARGIN = 26;
  static MOST_LANES = 250;

  constructor(plan, film) {
    Object.assign(this, plan.ground, { plan, film });
    this.canvas = new LiveCanvas(document.createElement("canvas"));
  }

  fit(width, height) {
    if (!this.canvas.fit(width, height)) return;
    const room = [width, height].map((side) => Math.max(1, side - 2 * LiveGround.MARGIN));
    this.perPixel = Math.max(this.extent[0] / room[0], this.extent[1] / room[1]) || 1;
    this.pixels = this.points.map((point) => this.#pixel(point));
    this.ways = new Map();
    this.#paint();
  }

  /** The pixels that one of a film's drives passes, and how far along the way each is. */
  way({ drives, paths }, row) {
    const [mode, origin, destination] = [drives.mode[row], drives.origin[row], drives.destination[row]];
    const key = (mode * this.points.length + origin) * this.points.length + destination;
    if (!this.ways.has(key)) {
      const name = [mode, origin, destination].join();
      const stops = this.plan.tracks[name] ?? [origin, destination];
      const corners = paths[name]?.map((corner) => this.#pixel(corner)) ?? stops.map((node) => this.pixels[node]);
      const marks = [0];
      for (const [n, [x, y]] of corners.slice(1).entries()) {
        marks.push(marks[n] + Math.hypot(x - corners[n][0], y - corners[n][1]));
      }
      this.ways.set(key, { mode, corners, marks, length: marks.at(-1) });
    }
    return this.ways.get(key);
  }

  static along({ corners, marks }, distance) {
    let n = 1;
    while (n < marks.length - 1 && marks[n] < distance) n++;
    const share = (distance - marks[n - 1]) / (marks[n] - marks[n - 1] || 1);
    const [from, to] = [corners[n - 1], corners[n]];
    return [from[0] + share * (to[0] - from[0]), from[1] + share * (to[1] - from[1])];
  }

  #pixel([x, y]) {
    const { width, height } = this.canvas;
    return [width / 2 + (x - this.centre[0]) / this.perPixel, height / 2 - (y - this.centre[1]) / this.perPixel];
  }

  #paint() {
    const { canvas } = this;
    canvas.pen.fillStyle = canvas.colours.ground;
    canvas.pen.fillRect(0, 0, canvas.width, canvas.height);
    for (const ring of this.zones) {
      canvas.path(ring.map((corner) => this.#pixel(corner)));
      canvas.fill(canvas.colours.rule);
      canvas.stroke("white");
    }
    for (const { lines, color, width } of this.streets) {
      for (const line of lines) {
        canvas.path(line.map((corner) => this.#pixel(corner)));
        canvas.stroke(color, width);
      }
    }
    for (const line of this.lines) {
      canvas.path(line.map((node) => this.pixels[node]));
      canvas.stroke(canvas.colours.days, 7);
    }
    this.#paintLanes();
    for (const [x, y] of this.pixels) {
      canvas.disc(x, y, this.pixels.length > 200 ? 1.5 : 2.5);
      canvas.fill(canvas.colours.planned);
    }
    this.depots.forEach((node, n) => this.#paintDepot(node, this.depotLabels[n]));
    this.#paintScale();
    canvas.font("small");
    if (this.credit) canvas.label(this.credit, canvas.width - 6, 11, canvas.colours.muted, "right");
  }

  #paintLanes() {
    const uses = new Map();
    for (const row of this.film.drives.mode.keys()) {
      const way = this.way(this.film, row);
      uses.set(way, (uses.get(way) ?? 0) + 1);
    }
    const busiest = [...uses.keys()].sort((a, b) => uses.get(b) - uses.get(a)).slice(0, LiveGround.MOST_LANES);
    this.canvas.pen.globalAlpha = uses.size > LiveGround.MOST_LANES ? 0.08 : 0.18;
    for (const way of busiest) {
      this.canvas.path(way.corners);
      this.canvas.stroke(this.plan.colours[way.mode]);
    }
    this.canvas.pen.globalAlpha = 1;
  }

  /** One beyond the frame is marked where the way to it leaves the map. */
  #paintDepot(node, name) {
    const { canvas } = this;
    const half = [canvas.width / 2, canvas.height / 2];
    const away = this.pixels[node].map((at, axis) => at - half[axis]);
    const tooFar = Math.max(1, ...away.map((far, axis) => Math.abs(far) / (half[axis] - 12)));
    const [x, y] = away.map((far, axis) => half[axis] + far / tooFar);
    canvas.path([[x - 8, y], [x, y - 8], [x + 8, y], [x, y + 8]]);
    canvas.fill(canvas.colours.ink);
    const distance = `, ${LiveWords.figure(Math.hypot(...away) * this.perPixel)} ${this.unit}`;
    const [shift, align] = away[0] > 0 ? [8, "right"] : [-8, "left"];
    const labelY = y + (y > canvas.height - 50 ? -20 : 20);
    canvas.font("body", 600);
    canvas.label(`${name}${tooFar > 1 ? distance : ""}`, x + shift, labelY, canvas.colours.ink, align);
  }

  #paintScale() {
    const { canvas } = this;
    const longest = 90 * this.perPixel;
    const decade = 10 ** Math.floor(Math.log10(longest));
    const length = [5, 2, 1].map((step) => step * decade).find((its) => its <= longest) ?? decade;
    const [pixels, y] = [length / this.perPixel, canvas.height - 8];
    const x = this.depots.some((node) => this.pixels[node][0] < canvas.width / 2) ? canvas.width - 10 - pixels : 10;
    canvas.path([[x, y], [x + pixels, y]]);
    canvas.stroke(canvas.colours.muted, 2);
    canvas.font("small");
    canvas.text(`${+length.toPrecision(1)} ${this.unit}`, x + pixels / 2, y - 10, canvas.colours.muted, "center");
  }
}
