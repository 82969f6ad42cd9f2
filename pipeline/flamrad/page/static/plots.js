// Draw the plots that the server describes. plotly is loaded when the first one is needed.

const COLOURS = ["#1f6fb2", "#d9581e", "#1b8a6b", "#b5478c", "#b58900", "#3fa7d6", "#57606a", "#8c564b"];
const TRIAL = "#7a4fc0";
const MODES = { points: "markers", both: "lines+markers" };
let library;

// plotly reads a little HTML in its texts, and names must stay text.
const literal = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll("%{", "%&#123;");

function load() {
  library ??= new Promise((onload) =>
    document.head.append(Object.assign(document.createElement("script"), { src: "/plotly.js", onload })),
  );
  return library;
}

function trace(curve, isTrial) {
  const color = isTrial ? TRIAL : COLOURS[curve.colour % COLOURS.length];
  const isGuide = ["fit", "model"].includes(curve.style);
  return {
    x: curve.x,
    y: curve.y,
    name: literal(isTrial ? `${curve.name}, what if` : curve.name),
    mode: MODES[curve.style] ?? "lines",
    line: {
      color,
      width: isGuide ? 1.3 : 1.6,
      dash: isTrial ? "dash" : curve.style === "model" ? "dot" : "solid",
    },
    marker: {
      color,
      size: curve.names ? 10 : 5,
      symbol: isTrial ? "diamond-open" : curve.hollow?.map((out) => (out ? "circle-open" : "circle")),
    },
    error_y: { array: curve.error, visible: Boolean(curve.error) && !isTrial, color, thickness: 1, width: 0 },
    legendgroup: `${curve.colour}`,
    showlegend: !isGuide && (!isTrial || Boolean(curve.names)),
    text: curve.names?.map((name, n) => literal(name) + (curve.hollow[n] ? " (excluded)" : "")),
    customdata: isTrial ? undefined : curve.names,
    hoverinfo: curve.style === "fit" ? "skip" : undefined,
    hovertemplate:
      curve.style === "fit" ? undefined : `${curve.names ? "%{text}<br>" : ""}%{x:.5~g}, %{y:.4~g}`,
  };
}

async function draw(box, plot) {
  const axis = (text) => ({
    title: { text: literal(text), standoff: 8 },
    gridcolor: "#edf0f3",
    zerolinecolor: "#d8dde3",
    automargin: true,
    ticklabelstandoff: 4,
    exponentformat: "power",
  });
  const traces = [
    ...(plot.trial ?? []).filter((curve) => curve.style !== "model").map((curve) => trace(curve, true)),
    ...plot.curves.map((curve) => trace(curve, false)),
  ];
  const layout = {
    xaxis: axis(plot.x),
    yaxis: axis(plot.y),
    margin: { l: 56, r: 8, t: 28, b: 44 },
    font: { family: getComputedStyle(box).fontFamily, size: 13, color: "#1c2128" },
    showlegend: plot.curves.length > 1,
    legend: { tracegroupgap: 0 },
    hovermode: "closest",
  };
  const buttons = [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "resetScale2d", "toImage"]];
  box.setAttribute("aria-label", `${plot.y} against ${plot.x}`);
  await Plotly.react(box, traces, layout, {
    responsive: true,
    displaylogo: false,
    modeBarButtons: buttons,
    displayModeBar: true,
    showTips: false,
  });
  box.removeAllListeners("plotly_click");
  box.on(
    "plotly_click",
    ({ points: [{ customdata }] }) =>
      customdata && document.dispatchEvent(new CustomEvent("picked", { detail: customdata })),
  );
}

let chosen; // the title of the plot that was last looked at

async function fill(holder) {
  const source = (holder.source = holder.dataset.plots);
  const [plots] = await Promise.all([
    fetch(source).then((answer) => (answer.ok ? answer.json() : [])),
    load(),
  ]);
  if (holder.source !== source) return;
  holder.querySelectorAll(".plot").forEach((old) => Plotly.purge(old));
  holder.replaceChildren();
  holder.classList.toggle("none", !plots.length);
  if (!plots.length) return;
  const box = Object.assign(document.createElement("div"), { className: "plot", role: "group" });
  const tabs = Object.assign(document.createElement("div"), { className: "tabs" });
  const show = (plot) => {
    [...tabs.children].forEach((tab, n) => tab.setAttribute("aria-pressed", plots[n] === plot));
    draw(box, plot);
  };
  for (const plot of plots) {
    tabs.append(
      Object.assign(document.createElement("button"), {
        textContent: plot.title,
        onclick: () => ((chosen = plot.title), show(plot)),
      }),
    );
  }
  holder.append(...(plots.length > 1 || "tabs" in holder.dataset ? [tabs] : []), box);
  show(plots.find((plot) => plot.title === chosen) ?? plots[0]);
}

document.addEventListener("shown", () => {
  for (const holder of document.querySelectorAll("[data-plots]"))
    if (holder.source !== holder.dataset.plots) fill(holder);
});
