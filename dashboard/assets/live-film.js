/* One plan's simulated day, as pages/live/film.py makes it.

   A disrupted film continues an `earlier` one, which it shows up to the disruption's start, `since`. The simulator
   changes no departure before then, but a storm lengthens drives that are under way. */
class LiveFilm {
  static POLL_MS = 100;

  static async fetch(address, stillWanted) {
    while (stillWanted()) {
      const answer = await fetch(address).catch(() => null);
      if (!answer?.headers.get("Content-Type")?.includes("json")) {
        throw new Error("The dashboard does not answer. Start it again, and reload this page.");
      }
      const content = await answer.json();
      if (answer.status === 200) return content;
      if (!answer.ok) throw new Error(content.problems.join(" "));
      await new Promise((resume) => setTimeout(resume, LiveFilm.POLL_MS));
    }
    throw new Error("The page was left.");
  }

  constructor(content, earlier = null, since = -Infinity) {
    Object.assign(this, content, { earlier, since });
    this.undisrupted = earlier?.undisrupted ?? this;
    this.samples = this.curves.cost.length;
    this.headStart = earlier ? this.#headStarts() : new Map();
  }

  /** The film that has the say at a time. */
  at(time) {
    return time <= this.since ? this.earlier.at(time) : this;
  }

  /** The last sample of the curves and queues up to a time. */
  sample(time) {
    return Math.max(0, Math.min(this.samples - 1, Math.floor((time - this.start) / this.step)));
  }

  timeOf(sample) {
    return this.start + sample * this.step;
  }

  value(curve, time) {
    const sample = this.sample(time);
    return this.at(this.timeOf(sample)).curves[curve][sample];
  }

  /** Each node with a queue, and its length. */
  waiting(time) {
    const sample = this.sample(time);
    return new Map(Object.entries(this.at(this.timeOf(sample)).queues).map(([node, its]) => [+node, its[sample]]));
  }

  /** Calls `visit` with the columns of drives, a row, and the share of that drive that is done. */
  eachVehicle(time, visit) {
    const film = this.at(time);
    const { depart, until } = film.drives;
    for (let row = 0; row < depart.length && depart[row] <= time; row++) {
      if (until[row] > time) visit(film.drives, row, film.#progress(row, time));
    }
  }

  /** The number of vehicles out at each sample. */
  get activity() {
    return (this.counted ??= this.#count());
  }

  #count() {
    const { depart, until, vehicles } = this.drives;
    const change = new Array(this.samples + 1).fill(0);
    const next = (time) => Math.max(0, Math.min(this.samples, Math.ceil((time - this.start) / this.step)));
    depart.forEach((time, row) => {
      change[next(time)] += vehicles[row];
      change[next(until[row])] -= vehicles[row];
    });
    let out = 0;
    const own = change.slice(0, -1).map((more) => (out += more));
    return own.map((count, sample) => (this.timeOf(sample) <= this.since ? this.earlier.activity[sample] : count));
  }

  #progress(row, time) {
    const { depart, arrive } = this.drives;
    if (time >= arrive[row]) return 1;
    const [from, done] = this.headStart.has(row) ? [this.since, this.headStart.get(row)] : [depart[row], 0];
    return done + ((1 - done) * (time - from)) / (arrive[row] - from);
  }

  /** By row, how far the earlier film had taken each drive that is under way when this one takes over. */
  #headStarts() {
    const name = (drives, row) => ["mode", "origin", "destination", "depart"].map((key) => drives[key][row]).join();
    const { earlier, since } = this;
    const done = new Map();
    earlier.drives.depart.forEach((depart, row) => {
      if (depart > since || earlier.drives.until[row] <= since) return;
      const key = name(earlier.drives, row);
      done.set(key, [...(done.get(key) ?? []), earlier.#progress(row, since)]);
    });
    const starts = new Map();
    this.drives.depart.forEach((depart, row) => {
      if (depart > since || this.drives.until[row] <= since) return;
      const share = done.get(name(this.drives, row))?.shift();
      if (share !== undefined) starts.set(row, share);
    });
    return starts;
  }
}
