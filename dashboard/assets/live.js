/* The live page: it fetches the films, and joins the presenter's controls to the clock and the stages. */
class LiveShow {
  static SECONDS_A_DRIVE = 1.5;
  static LEAD_IN = 300;

  #contents = new Map();
  #busy = false;

  /** `setting` is from pages/live/page.py. */
  constructor(root, setting) {
    Object.assign(this, { root, setting, span: { start: setting.start, end: setting.end }, shocks: [] });
    this.address = new LiveAddress();
    this.player = new LivePlayer(this.span, (time) => this.draw(time), (time) => this.#isIdle(time));
    this.listening = new AbortController();
    this.#part("dismiss").addEventListener("click", () => this.#say(""));
    for (const name of ["plan", "beside"]) {
      this.#part(name)?.addEventListener("change", ({ target }) => this.address.go({ [name]: target.value }));
    }
  }

  async open() {
    const { setting, player } = this;
    if (!(await this.#show(setting.shocks, "Simulating the day…"))) return;
    this.#build();
    this.#listen();
    player.seek(setting.at ?? this.#opening());
    if (setting.problems.length) this.#say(setting.problems.join(" "), true);
    if (setting.at === null && !matchMedia("(prefers-reduced-motion)").matches) player.play();
  }

  draw(time) {
    if (!this.root.isConnected) return this.#close();
    const shocks = this.shocks.map((shock) => {
      const start = shock.minute * 60;
      return { ...shock, start, end: start + shock.hours * 3600 };
    });
    const inForce = shocks.filter((shock) => shock.start <= time && time < shock.end);
    this.stages.forEach((stage, place) => stage.draw(this.films[place], time, inForce, this.highest));
    this.timeline.draw(this.films, time, shocks);
    const hurried = this.player.playing && this.#isIdle(time) ? " · nothing moves, so the clock hurries" : "";
    const ghost = shocks.length ? " · grey: the undisrupted day · orange: the difference so far" : "";
    LiveWords.write(this.#part("clock"), LiveWords.clock(time));
    LiveWords.write(this.#part("day"), LiveWords.day(time) + (hurried || ghost));
    LiveWords.write(this.#part("play"), this.player.playing ? "Pause" : "Play");
    this.address.keep(time, this.shocks);
  }

  /** From the minute on the clock, which waits until the new future has come. */
  async disrupt(kind, node = null) {
    const { player, setting } = this;
    if (this.#busy) return;
    if (this.shocks.length >= setting.mostShocks) {
      return this.#say(`A day takes at most ${setting.mostShocks} disruptions. Undo one first.`, true);
    }
    const wasPlaying = player.playing;
    player.pause();
    const shock = { kind, node, minute: player.time / 60, hours: +this.#part("hours").value };
    const words = `${LiveWords.shock(shock, setting.plans[0].ground)} at ${LiveWords.clock(player.time)}`;
    await this.#show([...this.shocks, shock], `${words}: simulating the rest of the day…`);
    if (wasPlaying) player.play();
  }

  undo() {
    if (!this.#busy) this.#show(this.shocks.slice(0, -1), "Simulating the day…");
  }

  /** Returns whether it could. If not, the day stays as it was. */
  async #show(shocks, message) {
    this.#busy = true;
    this.#say(message);
    try {
      this.films = await Promise.all(this.setting.plans.map((plan) => this.#film(plan, shocks)));
    } catch (error) {
      this.#say(error.message, true);
      return false;
    } finally {
      this.#busy = false;
    }
    this.shocks = shocks;
    this.highest = Object.fromEntries(LiveStage.CHARTED.map((curve) => [curve, this.#highest(curve)]));
    this.#part("undo").disabled = !shocks.length;
    LiveWords.write(this.#part("command"), this.films.map((film) => film.command).join("\n"));
    this.#say("");
    if (this.stages) this.player.redraw();
    return true;
  }

  /** The undisrupted day, and spliced on to it a film for each disruption, in the order in which they start. */
  async #film(plan, shocks) {
    const inOrder = shocks.toSorted((a, b) => a.minute - b.minute);
    let film = new LiveFilm(await this.#content(plan, []));
    for (const [number, shock] of inOrder.entries()) {
      film = new LiveFilm(await this.#content(plan, inOrder.slice(0, number + 1)), film, shock.minute * 60);
    }
    return film;
  }

  async #content(plan, shocks) {
    const query = new URLSearchParams({ run: this.setting.run, plan: plan.name, disrupt: LiveAddress.shocks(shocks) });
    const address = `${this.setting.route}?${query}`;
    if (!this.#contents.has(address)) {
      this.#contents.set(address, await LiveFilm.fetch(address, () => this.root.isConnected));
    }
    return this.#contents.get(address);
  }

  #highest(curve) {
    const ends = this.films.flatMap((film) => [film, film.undisrupted].map((its) => its.value(curve, Infinity)));
    return Math.max(...ends, ...this.setting.plans.map((plan) => plan.planned[curve])) || 1;
  }

  #build() {
    const calm = this.films.map((film) => film.undisrupted);
    const most = (rows) => Math.max(1e-9, ...rows.map((row) => Math.max(...row)));
    const atHubs = calm.flatMap((film, place) => this.setting.plans[place].hubs.map((hub) => film.queues[hub.node]));
    const scale = {
      queue: most(atHubs.flat().some(Boolean) ? atHubs : calm.flatMap((film) => Object.values(film.queues))),
      vehicles: most(calm.map((film) => film.activity)),
    };
    const closeHub = (node) => this.disrupt("hub_closed", (this.#part("hub").value = node));
    this.stages = this.#parts("stage").map(
      (element, place) => new LiveStage(element, this.setting.plans[place], calm[place], scale, this.span, closeHub),
    );
    const { ground } = this.setting.plans[0];
    this.timeline = new LiveTimeline(this.#part("timeline"), this.span, ground, (time) => this.player.seek(time));
    this.#setSpeed(this.#watchableSpeed(calm[0].drives));
  }

  /** Just before the day gets busy. */
  #opening() {
    const busy = this.films.map(({ undisrupted: film }) => {
      const most = Math.max(...film.activity);
      return film.timeOf(film.activity.findIndex((count) => count >= most / 10));
    });
    return Math.min(...busy) - LiveShow.LEAD_IN;
  }

  /** The place in the list of the speed at which a usual drive can be followed by eye. */
  #watchableSpeed({ depart, until }) {
    const minutes = depart.map((time, row) => (until[row] - time) / 60).sort((a, b) => a - b);
    const ideal = (minutes[minutes.length >> 1] || 15) / LiveShow.SECONDS_A_DRIVE;
    const speeds = [...this.#part("speed").options].map((option) => +option.value);
    return speeds.findLastIndex((speed) => speed <= Math.max(5, Math.min(30, ideal)));
  }

  #setSpeed(place) {
    const choice = this.#part("speed");
    choice.selectedIndex = Math.max(0, Math.min(choice.length - 1, place));
    this.player.speed = +choice.value;
  }

  /** It looks ahead, so that the clock has slowed again before anything sets out. */
  #isIdle(time) {
    const soon = time + 4 * LiveShow.LEAD_IN;
    return this.films.every((film) => !film.activity.slice(film.sample(time), film.sample(soon) + 1).some(Boolean));
  }

  #listen() {
    const { player } = this;
    const speed = this.#part("speed");
    this.#part("play").addEventListener("click", () => player.toggle());
    this.#part("undo").addEventListener("click", () => this.undo());
    speed.addEventListener("change", () => this.#setSpeed(speed.selectedIndex));
    for (const lever of this.#parts("lever")) {
      const node = () => (lever.value === "hub_closed" ? this.#part("hub").value : null);
      lever.addEventListener("click", () => this.disrupt(lever.value, node()));
    }
    for (const button of [this.#part("play"), ...this.#parts("lever")]) button.disabled = false;
    const { signal } = this.listening;
    window.addEventListener("keydown", (event) => this.#press(event), { signal });
    window.addEventListener("resize", () => player.redraw(), { signal });
  }

  #press(event) {
    if (!this.root.isConnected) return this.#close();
    const { player } = this;
    const step = (event.shiftKey ? 60 : 10) * 60;
    const faster = (by) => () => this.#setSpeed(this.#part("speed").selectedIndex + by);
    const action = {
      " ": () => player.toggle(),
      ArrowLeft: () => player.seek(player.time - step),
      ArrowRight: () => player.seek(player.time + step),
      "+": faster(1),
      "=": faster(1),
      "-": faster(-1),
    }[event.key];
    const isTheControls = event.target.closest?.(event.key === " " ? "button, select, summary" : "select, input");
    if (!action || isTheControls || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }

  #close() {
    this.player.playing = false;
    this.listening.abort();
  }

  #say(message, isProblem = false) {
    this.#part("notice").dataset.state = isProblem ? "problem" : message ? "busy" : "";
    this.#part("message").textContent = message;
  }

  #part(name) {
    return LiveStage.part(this.root, name);
  }

  #parts(name) {
    return [...this.root.querySelectorAll(`[data-part="${name}"]`)];
  }
}

window.dash_clientside = {
  ...window.dash_clientside,
  live: {
    /** Dash may call before it has drawn the new page, or taken the last one away. */
    open(setting, tries = 100) {
      const root = document.querySelector("main.live");
      if (root && !root.show) (root.show = new LiveShow(root, setting)).open();
      else if (tries) setTimeout(() => window.dash_clientside.live.open(setting, tries - 1), 50);
      return window.dash_clientside.no_update;
    },
  },
};
