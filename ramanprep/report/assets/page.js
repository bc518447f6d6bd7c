// Brings the page's tables and figures to life. An element with data-widget="name" holds its data
// as JSON, and is started by widgets[name]. Text from the data is only ever set as text.
"use strict";

const widgets = {};
const PNG_SCALE = 3;

function startWidgets() {
  for (const element of document.querySelectorAll("[data-widget]")) {
    const data = element.querySelector(":scope > script[type='application/json']");
    widgets[element.dataset.widget](element, JSON.parse(data.textContent));
  }
  // Paper is narrower than the screen.
  matchMedia("print").addEventListener("change", () => {
    for (const plot of document.querySelectorAll(".js-plotly-plot")) {
      Plotly.relayout(plot, { width: plot.clientWidth }).then(() => delete plot.layout.width);
    }
  });
}

function addButton(parent, label, onClick) {
  const button = document.createElement("button");
  button.textContent = label;
  button.addEventListener("click", onClick);
  parent.append(button);
}

function addSaveButtons(figure, name) {
  const plot = figure.querySelector(".plot");
  const tools = document.createElement("p");
  tools.className = "tools";
  figure.append(tools);
  for (const [format, scale] of [["svg", 1], ["png", PNG_SCALE]]) {
    addButton(tools, `Save ${format.toUpperCase()}`, () => {
      const size = { width: plot.clientWidth, height: plot.clientHeight };
      Plotly.downloadImage(plot, { format, scale, filename: name, ...size });
    });
  }
}

function draw(plot, traces, layout, extraButtons = []) {
  const axis = {
    automargin: true, showline: true, linecolor: "#9aa3ad", gridcolor: "#eef1f4", zeroline: false,
    ticks: "outside", tickcolor: "#9aa3ad", hoverformat: ".6~g", exponentformat: "power",
    minexponent: 6,
  };
  const styled = {
    font: { family: "Helvetica, Arial, sans-serif", size: 13, color: "#1c2733" },
    margin: { l: 60, r: 12, t: 30, b: 48 },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
    separators: ".",
    hovermode: "closest",
    hoverlabel: { namelength: -1 },
    showlegend: traces.some((trace) => trace.showlegend),
    ...layout,
  };
  for (const name of Object.keys(layout).filter((key) => /^[xy]axis/.test(key))) {
    const title = { standoff: 10, ...layout[name].title };
    styled[name] = { ...axis, ...layout[name], title };
  }
  // The buttons are listed, so that none that sends the figure elsewhere can appear.
  return Plotly.react(plot, traces, styled, {
    responsive: true, displaylogo: false, showTips: false, doubleClick: "reset+autosize",
    modeBarButtons: [[...extraButtons, "zoom2d", "pan2d", "autoScale2d"]],
  });
}

widgets.figure = (figure, data) => {
  draw(figure.querySelector(".plot"), data.traces, data.layout);
  addSaveButtons(figure, data.name);
};

widgets.table = (element, data) => {
  addButton(element.querySelector(".tools"), "Save CSV", () => {
    const link = document.createElement("a");
    // The byte order mark tells Excel the encoding.
    link.href = URL.createObjectURL(new Blob(["\ufeff", data.csv], { type: "text/csv" }));
    link.download = `${data.name}.csv`;
    link.click();
  });
};
