"use strict";

const figures = JSON.parse(document.getElementById("charts").textContent);
const charts = [...document.querySelectorAll("[data-chart]")];
// On a touch screen, a drag must scroll the page.
const dragmode = matchMedia("(pointer: coarse)").matches ? false : "zoom";
let openedForPrint = [];

// Plotly would label each trace's nearest point, which for a sparse trace is another day's.
// So one unseen trace carries all that is said about each day.
function withOneLabelADay(traces) {
  const days = new Map();
  for (const { x, y, hovertext = [], line, marker } of traces) {
    const key = `<span style="color:${(line ?? marker).color}">■</span> `;
    hovertext.forEach((text, point) => {
      if (!days.has(x[point])) days.set(x[point], { y: y[point], text: `<b>${x[point]}</b>` });
      const [value, remark] = text.split("<br>");
      const aside = remark ? `<br><span style="color:#5b6676;font-size:11px">${remark}</span>` : "";
      days.get(x[point]).text += `<br>${key}${value}${aside}`;
    });
  }
  const labels = [...days.values()];
  const carrier = {
    x: [...days.keys()],
    y: labels.map((label) => label.y),
    hovertext: labels.map((label) => label.text),
    hoverinfo: "text",
    mode: "lines",
    line: { width: 0 },
  };
  return [...traces.map((trace) => ({ ...trace, hoverinfo: "skip" })), carrier];
}

function draw(chart) {
  const { data, layout } = figures[chart.dataset.chart];
  if (layout.height) chart.style.height = `${layout.height}px`;
  chart.dataset.width = chart.clientWidth;
  const size = { width: chart.clientWidth, height: chart.clientHeight };
  return Plotly.react(chart, data, { ...layout, ...size, dragmode }, { displayModeBar: false, showTips: false });
}

function fit() {
  charts.filter((chart) => Number(chart.dataset.width) !== chart.clientWidth).forEach(draw);
}

// Charts are drawn to a width, so the page takes the paper's width before the browser lays it out for print.
addEventListener("beforeprint", () => {
  openedForPrint = [...document.querySelectorAll("details.printed:not([open])")];
  openedForPrint.forEach((details) => (details.open = true));
  document.documentElement.classList.add("paper");
  fit();
});

addEventListener("afterprint", () => {
  openedForPrint.forEach((details) => (details.open = false));
  document.documentElement.classList.remove("paper");
  fit();
});

addEventListener("resize", fit);

for (const figure of Object.values(figures)) {
  if (figure.layout.hovermode === "x") figure.data = withOneLabelADay(figure.data);
}

// One at a time, so that the page can be read and scrolled meanwhile.
(async () => {
  for (const chart of charts) {
    await draw(chart);
    await new Promise((resume) => setTimeout(resume));
  }
  // A click would zoom into one component, with no way back.
  document.querySelector("[data-chart=weights]")?.on("plotly_treemapclick", () => false);
  document.body.dataset.drawn = "";
})();
