// Plotly is large, so it loads only when a plot is first wanted.
let plotly;

function loadPlotly() {
  plotly ??= new Promise((onload, reject) => {
    const onerror = (error) => {
      plotly = undefined;
      reject(error);
    };
    const script = { src: "plotly.js", onload, onerror };
    document.head.append(Object.assign(document.createElement("script"), script));
  });
  return plotly;
}

// One of the theme's: ink, paper, panel, faint, grid, redo, watch, good, plain or accent.
export const colour = (name) =>
  getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

export const axis = (text, more) => ({
  title: { text },
  fixedrange: true,
  automargin: true,
  zeroline: false,
  gridcolor: colour("grid"),
  ...(more?.type === "log" ? { exponentformat: "power", dtick: 1 } : { tickformat: "~f" }),
  ...more,
});

// Plotly reads tags in its labels, and a file's name may hold some.
export const asText = (text) => text.replace(/[<&%]/g, (sign) => `&#${sign.charCodeAt(0)};`);

export async function draw(plot, traces, more) {
  await loadPlotly();
  const layout = {
    margin: { l: 50, r: 10, t: 10, b: 45 },
    font: { size: 14, family: "system-ui, sans-serif", color: colour("ink") },
    paper_bgcolor: colour("paper"),
    plot_bgcolor: colour("paper"),
    showlegend: false,
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
    ...more,
  };
  return window.Plotly.react(plot, traces, layout, { displayModeBar: false, responsive: true });
}
