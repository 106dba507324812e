/* Times and figures as the live page writes them. Times are seconds from the first measured period's start. */
const LiveWords = {
  /** As in a timetable, and in the address: hours may pass 24. */
  timetable(time) {
    const minutes = Math.floor(time / 60);
    return [Math.floor(minutes / 60), minutes % 60].map((part) => String(part).padStart(2, "0")).join(":");
  },

  clock: (time) => LiveWords.timetable(time % 86400),

  day: (time) => `Day ${Math.floor(time / 86400) + 1}`,

  formats: [0, 1].map((n) => new Intl.NumberFormat("en", { minimumFractionDigits: n, maximumFractionDigits: n })),

  /** With the decimals that suit a figure the size of `like`. */
  figure: (value, like = value) => LiveWords.formats[like && Math.abs(like) < 100 ? 1 : 0].format(value),

  /** Of freight, which is often counted in whole things. */
  quantity: (value) => LiveWords.figure(value, Number.isInteger(value) ? 0 : value),

  shock({ kind, node }, ground) {
    if (kind === "hub_closed") return `${ground.names[ground.ids.indexOf(node)] ?? node} closed`;
    return kind === "storm" ? "Storm" : "Taxi strike";
  },

  /** Touches the page only if the words have changed, since this is called for every frame. */
  write(element, words) {
    if (element && element.textContent !== words) element.textContent = words;
  },
};
