// Dash draws all of a page's charts before the browser may paint any. Those of the overview that lie below the
// window wait until the first screen has been painted.
document.addEventListener("DOMContentLoaded", () => {
  const draw = Plotly.react;
  const painted = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  Plotly.react = async (chart, ...figure) => {
    if (chart.closest?.("#overview") && !chart.data && chart.getBoundingClientRect().top > innerHeight) await painted();
    return draw(chart, ...figure);
  };
});
