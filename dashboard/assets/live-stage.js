/* One plan's card: its map, its charts and its counters. */
class LiveStage {
  static CHARTED = ["cost", "vmt"];

  static part(within, name) {
    return within.querySelector(`[data-part="${name}"]`);
  }

  constructor(element, plan, film, scale, span, closeHub) {
    const { part } = LiveStage;
    this.plan = plan;
    this.flags = part(element, "flags");
    this.counts = plan.colours.map((_, mode) => part(element, `count-${mode}`));
    this.map = new LiveMap(part(element, "map"), plan, film, scale);
    this.counters = Object.keys(film.curves).map((curve) => {
      const [value, change, chart] = ["value", "change", "chart"].map((name) => part(part(element, curve), name));
      return { curve, value, change, chart: chart && new LiveChart(chart, curve, plan.planned[curve], span) };
    });
    this.#letHubsBeClicked(part(element, "map"), closeHub);
  }

  draw(film, time, inForce, highest) {
    const counts = this.map.draw(film, time, inForce);
    counts.forEach((count, mode) => LiveWords.write(this.counts[mode], LiveWords.quantity(count)));
    for (const { curve, value, change, chart } of this.counters) {
      const words = chart ? (amount) => LiveWords.figure(amount, highest[curve]) : LiveWords.quantity;
      const now = film.value(curve, time);
      const more = +(now - film.undisrupted.value(curve, time)).toFixed(2);
      const sign = more > 0 ? "+" : "−";
      LiveWords.write(value, words(now));
      LiveWords.write(change, /[1-9]/.test(words(more)) ? sign + words(Math.abs(more)) : "");
      chart?.draw(film, time, highest[curve]);
    }
    const flags = inForce.map((its) => `${LiveWords.shock(its, this.plan.ground)} until ${LiveWords.clock(its.end)}`);
    LiveWords.write(this.flags, flags.join("\n"));
  }

  #letHubsBeClicked(element, closeHub) {
    const { ids, names } = this.plan.ground;
    element.addEventListener("pointermove", (event) => {
      const node = this.map.hubAt(event);
      element.style.cursor = node === undefined ? "" : "pointer";
      element.title = node === undefined ? "" : `Close ${names[node]} now`;
    });
    element.addEventListener("click", (event) => {
      const node = this.map.hubAt(event);
      if (node !== undefined) closeHub(ids[node]);
    });
  }
}
