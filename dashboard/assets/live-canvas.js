/* A canvas that is drawn on in CSS pixels and stays sharp on any screen, with the page's colours and type. */
class LiveCanvas {
  constructor(element) {
    this.element = element;
    this.pen = element.getContext("2d");
    const style = getComputedStyle(document.body);
    const variable = (name) => style.getPropertyValue(`--${name}`).trim();
    const each = (names) => Object.fromEntries(names.map((name) => [name, variable(name)]));
    this.colours = each(["ink", "muted", "rule", "ground", "edge", "planned", "simulated", "days", "worse"]);
    this.sizes = each(["small", "body", "lead"]);
    this.family = style.fontFamily;
  }

  /** Follows the element's size and the screen's density. Returns whether either has changed. */
  fit(width = this.element.clientWidth, height = this.element.clientHeight) {
    if (width === this.width && height === this.height && devicePixelRatio === this.density) return false;
    Object.assign(this, { width, height, density: devicePixelRatio });
    this.element.width = Math.max(1, Math.round(width * this.density));
    this.element.height = Math.max(1, Math.round(height * this.density));
    this.pen.scale(this.density, this.density);
    Object.assign(this.pen, { lineJoin: "round", lineCap: "round", textBaseline: "middle" });
    return true;
  }

  clear() {
    this.pen.clearRect(0, 0, this.width, this.height);
  }

  font(size, weight = 400) {
    this.pen.font = `${weight} ${this.sizes[size]} ${this.family}`;
  }

  text(words, x, y, colour, align = "left") {
    Object.assign(this.pen, { fillStyle: colour, textAlign: align });
    this.pen.fillText(words, x, y);
  }

  /** Text that stays legible over lines. */
  label(words, x, y, colour, align = "left") {
    Object.assign(this.pen, { strokeStyle: "white", lineWidth: 4, textAlign: align });
    this.pen.setLineDash([]);
    this.pen.strokeText(words, x, y);
    this.text(words, x, y, colour, align);
  }

  path(points) {
    this.pen.beginPath();
    for (const [x, y] of points) this.pen.lineTo(x, y);
  }

  disc(x, y, radius) {
    this.pen.beginPath();
    this.pen.arc(x, y, radius, 0, 2 * Math.PI);
  }

  stroke(colour, width = 1, dashes = []) {
    Object.assign(this.pen, { strokeStyle: colour, lineWidth: width });
    this.pen.setLineDash(dashes);
    this.pen.stroke();
  }

  fill(colour, opacity = 1) {
    Object.assign(this.pen, { fillStyle: colour, globalAlpha: opacity });
    this.pen.fill();
    this.pen.globalAlpha = 1;
  }
}
