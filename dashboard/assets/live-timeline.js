/* The day as a strip: how many vehicles are out, the disruptions, and a slider that lies over it all. */
class LiveTimeline {
  static INSET = 8; // half of the slider's thumb
  static AXIS = 16;
  static TICK_HOURS = [0.25, 0.5, 1, 2, 3, 6, 12, 24, 48, 168];

  constructor(element, span, ground, seek) {
    Object.assign(this, { span, ground });
    this.canvas = new LiveCanvas(element.querySelector("canvas"));
    this.slider = document.createElement("input"); // Dash has no plain one
    Object.assign(this.slider, { type: "range", min: span.start / 60, max: span.end / 60, ariaLabel: "Time of day" });
    this.slider.addEventListener("input", () => seek(this.slider.valueAsNumber * 60));
    element.append(this.slider);
  }

  draw(films, time, shocks) {
    const { canvas } = this;
    this.slider.value = Math.floor(time / 60);
    this.slider.ariaValueText = `${LiveWords.day(time)}, ${LiveWords.clock(time)}`;
    if (!canvas.fit() && films === this.drawn) return;
    this.drawn = films;
    canvas.clear();
    const floor = canvas.height - LiveTimeline.AXIS;
    this.#drawActivity(films, floor);
    this.#drawTicks(floor);
    shocks.forEach((shock, number) => this.#drawShock(shock, number, floor));
  }

  #x(time) {
    const { start, end } = this.span;
    const share = Math.max(0, Math.min(1, (time - start) / (end - start)));
    return LiveTimeline.INSET + share * (this.canvas.width - 2 * LiveTimeline.INSET);
  }

  #drawActivity(films, floor) {
    const { canvas } = this;
    const most = Math.max(1, ...films.map((film) => Math.max(...film.activity)));
    for (const film of films) {
      const tops = film.activity.map((count, n) => [this.#x(film.timeOf(n)), floor - (count / most) * (floor - 2)]);
      canvas.path([[tops[0][0], floor], ...tops, [tops.at(-1)[0], floor]]);
      canvas.fill(canvas.colours.simulated, 0.22);
    }
    canvas.font("small");
    const words = `Vehicles out, ${LiveWords.quantity(most)} at most`;
    canvas.text(words, this.#x(this.span.end), 8, canvas.colours.muted, "right");
  }

  #drawTicks(floor) {
    const { canvas, span } = this;
    const wide = (hours) => (hours * 3600 * canvas.width) / (span.end - span.start) > 64;
    const step = 3600 * (LiveTimeline.TICK_HOURS.find(wide) ?? 720);
    canvas.path([[this.#x(span.start), floor], [this.#x(span.end), floor]]);
    canvas.stroke(canvas.colours.edge);
    for (let time = Math.ceil(span.start / step) * step; time <= span.end; time += step) {
      const x = Math.max(18, Math.min(canvas.width - 18, this.#x(time)));
      const words = time % 86400 ? LiveWords.clock(time) : LiveWords.day(time);
      canvas.text(words, x, floor + 10, canvas.colours.muted, "center");
    }
  }

  /** Names take turns on two lines, since disruptions often overlap. */
  #drawShock(shock, number, floor) {
    const { canvas } = this;
    const [left, right] = [this.#x(shock.start), this.#x(shock.end)];
    canvas.pen.beginPath();
    canvas.pen.rect(left, 0, right - left, floor);
    canvas.fill(canvas.colours.worse, 0.22);
    canvas.path([[left, 0], [left, floor]]);
    canvas.stroke(canvas.colours.worse, 2);
    canvas.font("small", 650);
    canvas.text(LiveWords.shock(shock, this.ground), left + 10, 9 + 15 * (number % 2), canvas.colours.ink);
  }
}
