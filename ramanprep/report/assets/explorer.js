// Steps through spectra, raw against clean, beside the image of a map. explorer.py makes the data.
"use strict";

const GREY = "#7b8591", BLUE = "#0072B2", RED = "#D55E00", ORANGE = "#E69F00";

function decode(text, Type) {
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = characters.charCodeAt(i);
  return new Type(bytes.buffer);
}

// Undoes pack() of explorer.py.
function unpack(packed) {
  const Type = packed.bits === 8 ? Uint8Array : Uint16Array;
  const levels = decode(packed.levels, Type), missing = 2 ** packed.bits - 1;
  const [lows, steps, scales] = [packed.lows, packed.steps, packed.scales].map(
    (text) => decode(text, Float32Array));
  const axis = packed.axis;
  const at = (row, channel) => {
    const level = levels[row * axis.length + channel];
    return level === missing ? NaN : (lows[row] + steps[row] * level) * scales[channel];
  };
  return { axis, at, spectrum: (row) => axis.map((_, channel) => at(row, channel)) };
}

function paddedRange(values) {
  let low = Infinity, high = -Infinity;
  for (const value of values.filter(Number.isFinite)) {
    low = Math.min(low, value);
    high = Math.max(high, value);
  }
  return low < high ? [low - 0.05 * (high - low), high + 0.08 * (high - low)] : undefined;
}

class Explorer {
  constructor(element, data) {
    this.data = data;
    this.find = (selector) => element.querySelector(selector);
    this.plot = this.find(".spectrum .plot");
    this.raw = unpack(data.raw);
    this.clean = unpack(data.clean);
    this.baseline = data.baseline && unpack(data.baseline);
    this.places = new Map(data.spectra.map((spectrum, place) => [spectrum.row, place]));
    this.band = data.map?.band;
    this.startStepping();
    if (data.map) this.startMap();
    this.show(data.spectra[0].row);
    addSaveButtons(this.find(".spectrum"), "spectrum");
    this.plot.on("plotly_selected", (event) => {
      if (event?.range) this.chooseBand(...event.range.x);
    });
  }

  startStepping() {
    const { spectra } = this.data, list = this.find("select");
    for (const { name, remark } of spectra) list.add(new Option(remark ? `${name}: ${remark}` : name));
    const go = (place) => this.show(spectra[(place + spectra.length) % spectra.length].row);
    list.addEventListener("change", () => go(list.selectedIndex));
    this.find(".previous").addEventListener("click", () => go(Math.max(list.selectedIndex, 0) - 1));
    this.find(".next").addEventListener("click", () => go(list.selectedIndex + 1));
    this.find(".stepping").hidden = spectra.length === 1;
  }

  startMap() {
    const { map } = this.data, [low, high] = [this.find(".low"), this.find(".high")];
    this.mapPlot = this.find(".map .plot");
    this.cells = decode(map.rows, Int32Array);
    this.cube = map.cube && unpack(map.cube);
    this.find(".map").hidden = false;
    this.find(".unit").textContent = this.data.unit;
    for (const input of [low, high]) {
      input.addEventListener("change", () => this.chooseBand(low.valueAsNumber, high.valueAsNumber));
    }
    this.fillImage();
    this.drawMap();
    addSaveButtons(this.find(".map"), "map");
    this.mapPlot.on("plotly_click", ({ points: [{ pointNumber: [line, point] }] }) => {
      const row = this.cells[line * map.figure.traces[0].x.length + point];
      if (row >= 0) this.show(row);
    });
  }

  chooseBand(one, other) {
    if (!this.data.map || !Number.isFinite(one + other)) return;
    this.band = [Math.min(one, other), Math.max(one, other)];
    this.fillImage();
    this.show(this.row);
  }

  // The mean of the clean spectra over the band, or else its nearest channel.
  fillImage() {
    const source = this.cube ?? this.clean, [low, high] = this.band;
    const outside = source.axis.map((x) => Math.max(low - x, x - high, 0));
    const least = outside.reduce((a, b) => Math.min(a, b));
    const channels = [...outside.keys()].filter((channel) => outside[channel] === least);
    const values = Array.from(this.cells, (row, cell) => {
      if (row < 0) return NaN;
      const place = this.cube ? cell : this.places.get(row);
      return channels.reduce((sum, channel) => sum + source.at(place, channel), 0) / channels.length;
    });
    const sorted = Float64Array.from(values.filter(Number.isFinite)).sort();
    const [zmin, zmax] = [0.005, 0.995].map((share) => sorted[Math.round(share * (sorted.length - 1))]);
    const [image] = this.data.map.figure.traces, width = image.x.length;
    const z = image.y.map((_, line) => values.slice(line * width, (line + 1) * width));
    const ends = this.band.map((end) => Number(end.toPrecision(5)));
    const title = { text: `Mean from ${ends.join(" to ")} ${this.data.unit}`, side: "right" };
    this.image = { ...image, z, zmin, zmax, zhoverformat: ".5~g", colorbar: { ...image.colorbar, title } };
    [this.find(".low").value, this.find(".high").value] = ends;
  }

  pixel() {
    const cell = this.cells.indexOf(this.row), { x, y } = this.image;
    return cell < 0 ? null : { cell, x: x[cell % x.length], y: y[Math.floor(cell / x.length)] };
  }

  drawMap() {
    const pixel = this.pixel();
    const ring = (color, radius) => ({
      type: "circle", xsizemode: "pixel", ysizemode: "pixel", xanchor: pixel.x, yanchor: pixel.y,
      x0: -radius, x1: radius, y0: -radius, y1: radius, line: { color, width: 2 },
    });
    const shapes = pixel ? [ring("white", 6), ring(RED, 8)] : [];
    draw(this.mapPlot, [this.image], { ...this.data.map.figure.layout, shapes, uirevision: 1 });
  }

  // The traces of the upper and the lower panel, and the heights that each should show.
  curves(place) {
    const line = (name, x, y, color, yaxis, width = 1.1) =>
      ({ name, x, y, yaxis, mode: "lines", line: { color, width }, showlegend: true });
    const [first, last] = this.data.scaleRange ?? [-Infinity, Infinity];
    const bands = (x, y) => y.filter((_, channel) => x[channel] >= first && x[channel] <= last);
    if (place === undefined) {
      const x = this.cube.axis, y = this.cube.spectrum(this.pixel().cell);
      return { traces: [line("clean", x, y, BLUE, "y")], lower: bands(x, y), upper: null };
    }
    const raw = this.raw.spectrum(place), clean = this.clean.spectrum(place);
    const { spikes } = this.data.spectra[place], x = this.raw.axis;
    const traces = [line("raw", x, raw, GREY, "y2")];
    let upper = bands(x, raw.map((value, channel) => (spikes.includes(channel) ? NaN : value)));
    if (this.baseline) {
      const baseline = this.baseline.spectrum(place);
      traces.push(line("baseline", this.baseline.axis, baseline, ORANGE, "y2", 2));
      upper = upper.concat(bands(this.baseline.axis, baseline));
    }
    if (spikes.length) {
      // A spike far above the bands would flatten them, so its marker waits at the top.
      const [low, high] = paddedRange(upper) ?? [0, Infinity];
      const heights = spikes.map((channel) => Math.min(raw[channel], high + 0.3 * (high - low)));
      upper = upper.concat(heights);
      traces.push({
        name: "removed spike", yaxis: "y2", mode: "markers", showlegend: true,
        x: spikes.map((channel) => x[channel]), y: heights,
        customdata: spikes.map((channel) => raw[channel]),
        hovertemplate: "(%{x}, %{customdata:.6~g})",
        marker: { color: RED, symbol: "x-thin", size: 7, line: { color: RED, width: 2 } },
      });
    }
    traces.push(line("clean", this.clean.axis, clean, BLUE, "y"));
    return { traces, upper, lower: bands(this.clean.axis, clean) };
  }

  caption(place) {
    if (place !== undefined) return this.data.spectra[place];
    const { x, y } = this.pixel();
    return { name: `The pixel at ${x}, ${y}`, remark: this.data.map.remark };
  }

  show(row) {
    this.row = row;
    const place = this.places.get(row), { traces, upper, lower } = this.curves(place);
    const { name, remark } = this.caption(place);
    this.find("select").selectedIndex = place ?? -1;
    this.find(".spectrum figcaption").textContent = remark ? `${name}: ${remark}` : name;
    const shapes = this.band ? [{
      type: "rect", yref: "paper", x0: this.band[0], x1: this.band[1], y0: 0, y1: 1, layer: "below",
      fillcolor: "#56B4E9", opacity: 0.25, line: { width: 0 },
    }] : [];
    const panel = (text, values, domain) => ({ title: { text }, range: paddedRange(values), domain });
    // A zoom along the axis lasts from one spectrum to the next; the heights are set anew.
    const layout = {
      height: 480, shapes, selections: [], selectdirection: "h",
      dragmode: this.plot.layout?.dragmode ?? (this.band ? "select" : "zoom"),
      xaxis: { title: { text: this.data.axisTitle }, uirevision: 1 },
      yaxis: panel("Clean", lower, [0, upper ? 0.47 : 1]),
      ...(upper ? { yaxis2: panel("Raw", upper, [0.53, 1]) } : {}),
    };
    draw(this.plot, traces, layout, this.band ? ["select2d"] : []);
    if (this.data.map) this.drawMap();
  }
}

widgets.explorer = (element, data) => new Explorer(element, data);
