// Draws each [data-chart] from the JSON inside it: days, series, and optionally the live date, marked days,
// and the link that a click on a day follows.

for (const card of document.querySelectorAll("[data-chart]:not([data-drawn])")) {
  card.dataset.drawn = "";
  const chart = JSON.parse(card.querySelector("script").textContent);
  const plot = card.querySelector(".chart");
  const buttons = card.querySelectorAll("[data-months]");
  const last = chart.days.at(-1);
  let first = chart.days[0];

  const colour = (name) => getComputedStyle(card).getPropertyValue(name).trim();
  // Plotly reads some HTML in labels, and a name must stay text.
  const text = (words) => words.replaceAll("&", "&amp;").replaceAll("<", "&lt;");

  // Plotly's own labels put the month before the day.
  const tickformatstops = [{ dtickrange: [null, 20 * 86_400_000], value: "%-d %b\n%Y" }];

  const draw = () => {
    const from = Math.max(chart.days.findLastIndex((day) => day <= first), 0);
    const days = chart.days.slice(from);
    const palette = ["--accent", "--warning", "--good", "--bad", "--muted", "--text"].map(colour);
    const traces = chart.series.map((series, place) => {
      const levels = series.levels.slice(from);
      const scale = chart.rebase ? 100 / levels.find((level) => level !== null) : 1;
      return {
        x: days,
        y: levels.map((level) => (level === null ? null : level * scale)),
        name: text(series.name),
        mode: "lines",
        connectgaps: true,
        line: { color: palette[place % palette.length], width: 1.6, dash: ["solid", "dot", "dash"][place % 3] },
        hovertemplate: `%{y:,.${chart.decimals}f}${chart.series.length > 1 ? "" : "<extra></extra>"}`,
      };
    });
    const shapes = [];
    const annotations = [];
    const label = (x, y, words, xanchor) =>
      annotations.push({ x, y, yref: "paper", text: text(words), xanchor, showarrow: false, bgcolor: colour(y === 1 ? "--tint" : "--surface"), font: { size: 11 } });
    if (chart.live > days[0]) {
      const x1 = chart.live < last ? chart.live : last;
      shapes.push({ type: "rect", x0: days[0], x1, y0: 0, y1: 1, yref: "paper", layer: "below", fillcolor: colour("--tint"), line: { width: 0 } });
      label(days[0], 1, "Back-tested", "left");
    }
    (chart.marks ?? []).filter((mark) => mark.day >= days[0] && mark.day <= last).forEach((mark, place) => {
      shapes.push({ type: "line", x0: mark.day, x1: mark.day, y0: 0, y1: 1, yref: "paper", line: { color: colour("--line-strong"), width: 1, dash: "dot" } });
      label(mark.day, 0.07 * (place % 3), mark.label, "right");
    });
    const axis = { gridcolor: colour("--line"), linecolor: colour("--line"), fixedrange: true, automargin: true, zeroline: false };
    Plotly.react(plot, traces, {
      margin: { t: 8, r: 8, b: 8, l: 8 },
      font: { family: getComputedStyle(card).fontFamily, color: colour("--muted") },
      paper_bgcolor: "transparent",
      plot_bgcolor: "transparent",
      hovermode: "x unified",
      hoverlabel: { bgcolor: colour("--surface"), bordercolor: colour("--line"), font: { color: colour("--text") } },
      showlegend: chart.series.length > 1,
      legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom" },
      xaxis: { ...axis, showgrid: false, type: "date", tickformatstops, hoverformat: "%-d %b %Y", range: days.length > 1 ? [days[0], last] : undefined },
      yaxis: { ...axis, side: "right", tickformat: ",~f", ticklabelstandoff: 6, ticksuffix: chart.suffix },
      shapes,
      annotations,
    }, { displayModeBar: false, responsive: true, showSendToCloud: false });
  };

  const startOf = (months) => {
    if (months === "all") return chart.days[0];
    if (months === "ytd") return `${last.slice(0, 4) - 1}-12-31`;
    const start = new Date(last);
    start.setUTCMonth(start.getUTCMonth() - months);
    return start.toISOString().slice(0, 10);
  };

  for (const button of buttons) {
    button.addEventListener("click", () => {
      buttons.forEach((other) => other.setAttribute("aria-pressed", other === button));
      first = startOf(button.dataset.months);
      draw();
    });
  }
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", draw);
  draw();
  // On a touch screen, a tap is the only way to read a level off the chart.
  if (chart.link && matchMedia("(hover: hover)").matches) {
    plot.on("plotly_click", ({ points }) => location.assign(`${chart.link}?date=${points[0].x}`));
  }
}
