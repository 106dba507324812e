/* Keeps the minute and the disruptions in the address, in the form that pages/live/shocks.py reads. */
class LiveAddress {
  static EVERY_MS = 400; // browsers limit how often history may be rewritten

  #written = location.href;
  #timer = null;

  static shocks(shocks) {
    const words = ({ kind, minute, hours, node }) => [
      ...[kind, LiveWords.timetable(minute * 60), hours],
      ...(node === null ? [] : [encodeURIComponent(node)]),
    ];
    return shocks.map((shock) => words(shock).join()).join(";");
  }

  keep(time, shocks) {
    this.choices = { at: LiveWords.timetable(time), disrupt: LiveAddress.shocks(shocks) };
    this.#timer ??= setTimeout(() => {
      this.#timer = null;
      if (location.href !== this.#written) return; // a link has been followed
      history.replaceState(history.state, "", this.#with({}));
      this.#written = location.href;
    }, LiveAddress.EVERY_MS);
  }

  /** Opens the same moment with other choices. */
  go(changes) {
    clearTimeout(this.#timer);
    location.assign(this.#with(changes));
  }

  #with(changes) {
    const query = new URLSearchParams(location.search);
    for (const [name, value] of Object.entries({ ...this.choices, ...changes })) {
      if (value) query.set(name, value);
      else query.delete(name);
    }
    return `${location.pathname}?${query.toString().replace(/%3A|%2C/g, decodeURIComponent)}`;
  }
}
