// The report's live figures. plots/live.py describes their data.
"use strict";

const CONFIG = { displaylogo: false, responsive: true, showSendToCloud: false, modeBarButtonsToRemove: ["sendChartToCloud"] };
const MISSING = -32768;

// Plotly reads some HTML in names, so a user's label is escaped.
const escaped = (text) => text.replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`);

function add(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

// Rows of values, from hundredths in little-endian 16-bit integers.
function unpacked(text, width) {
  const bytes = new DataView(Uint8Array.from(atob(text), (sign) => sign.charCodeAt(0)).buffer);
  return Array.from({ length: bytes.byteLength / 2 / width }, (_, row) =>
    Array.from({ length: width }, (_, column) => {
      const value = bytes.getInt16(2 * (row * width + column), true);
      return value === MISSING ? null : value / 100;
    }));
}

function solid(figure, [item], shown) {
  const [low, high] = item.scale;
  const radians = (degrees) => (degrees * Math.PI) / 180;
  const traces = shown.map((number, place) => {
    const gains = unpacked(item.maps[number], figure.x.length);
    const over = (value) => gains.map((row, r) => row.map((gain, c) => value(gain, figure.x[c], figure.y[r])));
    const along = (part) => over((gain, az, el) =>
      Math.min(1, Math.max(0, (gain - low) / (high - low))) * part(radians(az), radians(el)));
    return {
      type: "surface",
      name: item.names[number],
      x: along((az, el) => Math.cos(el) * Math.cos(az)),
      y: along((az, el) => Math.cos(el) * Math.sin(az)),
      z: along((az, el) => Math.sin(el)),
      text: over((gain, az, el) => `${gain.toFixed(2)} dBi at azimuth ${az}°, elevation ${el}°`),
      hoverinfo: "text+name",
      surfacecolor: gains,
      cmin: low,
      cmax: high,
      colorscale: "Viridis",
      showscale: place === 0,
      colorbar: { title: { text: "Gain (dBi)" } },
      // The sum encloses its streams.
      opacity: shown.length > 1 && number === item.maps.length - 1 ? 0.3 : 1,
      contours: { x: { highlight: false }, y: { highlight: false }, z: { highlight: false } },
    };
  });
  const boresight = { x: [0, 1.25], y: [0, 0], z: [0, 0], text: ["", "boresight"], line: { color: "black" } };
  traces.push({ type: "scatter3d", mode: "lines+text", hoverinfo: "skip", showlegend: false, ...boresight });
  const axis = (text) => ({ title: { text }, range: [-1.25, 1.25], showticklabels: false, showspikes: false });
  const scene = { xaxis: axis("x"), yaxis: axis("y"), zaxis: axis("z"), aspectmode: "cube" };
  return [traces, { scene, uirevision: "keep the camera", margin: { l: 0, r: 0, t: 0, b: 0 } }];
}

function curves(figure, items) {
  const traces = items.flatMap((item, number) => {
    const shared = { name: escaped(item.name), legendgroup: `${number}`, marker: { color: item.colour } };
    const line = { color: item.colour, dash: ["solid", "dash", "dot", "dashdot"][number % 4] };
    const trace = { ...shared, x: item.x, y: item.y, line, mode: item.mode };
    if (item.low) {
      const reach = (ends) => ends.map((end, n) => (item.bounds?.[n] ? 0 : Math.abs(end - item.y[n])));
      trace.error_y = { array: reach(item.high), arrayminus: reach(item.low), thickness: 1, width: 0 };
    }
    if (item.bounds) {
      trace.marker = { color: item.colour, symbol: item.bounds.map((is) => (is ? "triangle-down-open" : "circle")) };
      trace.text = item.bounds.map((is) => (is ? "no errors: an upper bound" : ""));
    }
    const under = { ...shared, ...item.line, line, mode: "lines", showlegend: false };
    return item.line ? [under, trace] : [trace];
  });
  const yaxis = { title: { text: figure.y_title }, type: figure.is_log ? "log" : "linear", range: figure.y_range };
  Object.assign(yaxis, { exponentformat: "power", hoverformat: figure.is_log ? ".2e" : ".3~f" });
  return [traces, { xaxis: { title: { text: figure.x_title } }, yaxis, showlegend: true, margin: { t: 20 } }];
}

function map(figure, [item]) {
  const [zmin, zmax] = item.scale;
  const trace = {
    type: "heatmap", x: figure.x, y: figure.y, z: unpacked(item.maps[0], figure.x.length), zmin, zmax,
    colorscale: "Viridis", hoverongaps: false, colorbar: { title: { text: "dBm" } },
    hovertemplate: "%{z:.1f} dBm at %{x:.0f} m, %{y:.0f} m<extra></extra>",
  };
  const layout = { xaxis: { title: { text: "x (m)" }, constrain: "domain" }, yaxis: { title: { text: "y (m)" }, scaleanchor: "x" } };
  return [[trace], { ...layout, plot_bgcolor: "#e0e0e0", margin: { t: 20 } }];
}

function show(figure) {
  const holder = add(document.getElementById("live"), "figure");
  const controls = add(holder, "div", { className: "controls" });
  const menus = figure.menus.map((name, place) => {
    const label = add(controls, "label", { textContent: `${name} ` });
    const menu = add(label, "select", { name, onchange: choose });
    for (const value of new Set(figure.items.map((item) => item.when[place]))) {
      add(menu, "option", { value, textContent: value });
    }
    label.style.display = menu.length > 1 ? "" : "none";
    return menu;
  });
  const switches = add(controls, "span");
  const plot = add(holder, "div", { className: "plot" });
  add(holder, "figcaption", { textContent: figure.caption });
  const chosen = () => figure.items.filter((item) => menus.every((menu, n) => menu.value === item.when[n]));

  function draw() {
    const boxes = [...switches.querySelectorAll("input")];
    const shown = boxes.flatMap((box, number) => (box.checked ? [number] : []));
    const nothing = [[], { title: { text: "This precoder takes no part at this size." } }];
    Plotly.react(plot, ...(chosen().length ? { solid, curves, map }[figure.kind](figure, chosen(), shown) : nothing), CONFIG);
  }

  function choose() {
    switches.replaceChildren();
    const names = chosen()[0]?.names ?? [];
    names.forEach((name, number) => {
      const label = add(switches, "label");
      add(label, "input", { type: "checkbox", checked: number === names.length - 1, onchange: draw });
      label.append(` ${name}`);
    });
    draw();
  }

  choose();
}

JSON.parse(document.getElementById("live-data").textContent).forEach(show);
