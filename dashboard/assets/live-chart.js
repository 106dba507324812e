/* A running total up to now, against the plan's figure for the whole period and the undisrupted day's ghost. */
class LiveChart {
  static TOP = 18;
  static AXIS = 16;

  constructor(element, curve, planned, span) {
    Object.assign(this, { curve, planned, span });
    this.canvas = new LiveCanvas(element);
  }

  /** `highest` is the top of the scale, which plans side by side share. */
  draw(film, time, highest) {
    const { canvas, span } = this;
    const { colours } = canvas;
    canvas.fit();
    canvas.clear();
    const floor = canvas.height - LiveChart.AXIS;
    const x = (when) => 1 + ((when - span.start) / (span.end - span.start)) * (canvas.width - 6);
    const y = (value) => floor - (value / highest) * (floor - LiveChart.TOP);
    const stride = (span.end - span.start) / canvas.width;
    const times = Array.from({ length: Math.ceil((time - span.start) / stride) }, (_, n) => span.start + n * stride);
    const course = (its) => [...times, time].map((when) => [x(when), y(its.value(this.curve, when))]);

    const shown = course(film);
    canvas.path([[x(span.start), floor], ...shown, [x(time), floor]]);
    canvas.fill(colours.days, 0.5);
    this.#drawAxis(floor);
    canvas.path([[0, y(this.planned)], [canvas.width, y(this.planned)]]);
    canvas.stroke(colours.planned, 2, [5, 6]);
    if (film.at(time) !== film.undisrupted) {
      const ghost = course(film.undisrupted);
      canvas.path([...shown, ...ghost.toReversed()]);
      canvas.fill(colours.worse, 0.4);
      this.#drawCourse(ghost, colours.planned, 2);
    }
    this.#drawCourse(shown, colours.simulated, 2.5);
    // The plan's figure goes on the left, unless the curve will cross it there.
    const passed = film.value(this.curve, span.start + (span.end - span.start) / 2.5) > this.planned;
    const words = `Plan ${LiveWords.figure(this.planned)}`;
    canvas.font("body", 550);
    canvas.label(words, passed ? canvas.width : 0, y(this.planned) - 10, colours.muted, passed ? "right" : "left");
  }

  #drawCourse(points, colour, width) {
    this.canvas.path(points);
    this.canvas.stroke(colour, width);
    this.canvas.disc(...points.at(-1), width + 1.5);
    this.canvas.fill(colour);
  }

  #drawAxis(floor) {
    const { canvas, span } = this;
    canvas.path([[0, floor], [canvas.width, floor]]);
    canvas.stroke(canvas.colours.edge);
    canvas.font("small");
    const words = span.end - span.start > 86400 ? LiveWords.day : LiveWords.clock;
    ["left", "center", "right"].forEach((align, n) => {
      const when = span.start + (n * (span.end - span.start)) / 2;
      canvas.text(words(when), (n * canvas.width) / 2, floor + 10, canvas.colours.muted, align);
    });
  }
}
