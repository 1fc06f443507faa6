// Draws with uPlot the figures that figures.py describes.
"use strict";

const INK = "#1d2939";
const FAMILY = "system-ui, 'Liberation Sans', sans-serif";
const MONTH_STEPS = [1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200];

function monthLabel(month, step) {
  const year = Math.floor(month / 12);
  return step >= 12 ? `${year}` : `${year}-${String((month % 12) + 1).padStart(2, "0")}`;
}

function axis(label, more) {
  const grid = { stroke: "#eceef2", width: 1 };
  const fonts = { font: `12px ${FAMILY}`, labelFont: `13px ${FAMILY}` };
  return { label, stroke: INK, grid, ticks: { show: false }, labelSize: 20, ...fonts, ...more };
}

// Within the plot's frame, whatever part of it is zoomed into.
function clipped(plot, paint) {
  const { ctx, bbox } = plot;
  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  ctx.clip();
  ctx.setLineDash([]);
  paint(ctx, bbox);
  ctx.restore();
}

function drawMarks(plot, marks) {
  clipped(plot, (ctx, { left, top, width, height }) => {
    ctx.fillStyle = "#98a2b3";
    ctx.fillRect(left, plot.valToPos(0, "y", true), width, uPlot.pxRatio);
    for (const { colour, start, end, dashed } of marks) {
      const x = plot.valToPos(start, "x", true);
      ctx.fillStyle = ctx.strokeStyle = colour;
      if (end !== null) {
        ctx.fillRect(x, top, plot.valToPos(end, "x", true) - x, height);
        continue;
      }
      ctx.lineWidth = 1.5 * uPlot.pxRatio;
      ctx.setLineDash(dashed ? [2 * uPlot.pxRatio, 3 * uPlot.pxRatio] : []);
      ctx.stroke(new Path2D(`M${x} ${top}v${height}`));
    }
  });
}

function drawMarkers(plot, { x, lines, shapes }) {
  const [first, last] = plot.series[0].idxs;
  const isCrowded = last - first > plot.bbox.width / uPlot.pxRatio / 3;
  clipped(plot, (ctx) => {
    for (const { values, colour, marker, joined } of lines) {
      // A line shows nothing of a value between two gaps.
      const { path, filled } = shapes[marker] ?? { path: "M-3-3h6v6h-6z", filled: true };
      const outline = new Path2D(path);
      const size = (marker === "circle" ? 0.48 : 0.62) * (isCrowded ? 0.75 : 1) * uPlot.pxRatio;
      ctx.fillStyle = ctx.strokeStyle = colour;
      ctx.lineWidth = 2;
      values.forEach((value, at) => {
        const isLone = values[at - 1] == null && values[at + 1] == null;
        if (value === null || (joined && !isLone && (!marker || isCrowded))) return;
        ctx.save();
        ctx.translate(plot.valToPos(x[at], "x", true), plot.valToPos(value, "y", true));
        ctx.scale(size, size);
        if (filled) ctx.fill(outline);
        else ctx.stroke(outline);
        ctx.restore();
      });
    }
  });
}

function showValues(plot, { places, lines, bands }, readout) {
  const { idx: at, left } = plot.cursor;
  readout.hidden = at == null;
  if (at == null) return;
  const said = [
    places[at],
    ...lines.filter((one) => one.values[at] !== null).map((one) => `${one.name}: ${one.values[at]}`),
    ...bands.filter((one) => one.low[at] !== null).map((one) => `${one.name}: ${one.low[at]} to ${one.high[at]}`),
  ];
  readout.textContent = said.join("\n");
  readout.classList.toggle("left", left > plot.over.clientWidth / 2);
}

function draw(chart) {
  const figure = JSON.parse(chart.querySelector("script").textContent);
  const { x, lines, bands, marks, over_time: overTime } = figure;
  const area = chart.querySelector(".plot");
  const size = () => ({ width: area.clientWidth, height: area.clientHeight });
  const readout = Object.assign(document.createElement("output"), { hidden: true });
  const none = { points: { show: false } };
  const margin = overTime ? 1 : (x.at(-1) - x[0]) / 30 || 0.05;
  const isWhole = (low, high) => (low <= x[0] && high >= x.at(-1)) || x.length === 1;
  const months = {
    incrs: MONTH_STEPS,
    // A year's label needs 45 px and a month's 65. Where half a year is under 45, years are shown.
    space: (_, __, low, high, width) => ((6 * width) / (high - low) < 45 ? 45 : 65),
    values: (_, ticks, __, ___, step) => ticks.map((tick) => monthLabel(tick, step)),
  };
  const options = {
    ...size(),
    padding: [8, 26, 0, 0],
    legend: { show: false },
    cursor: { y: false, points: { show: false } },
    scales: {
      x: {
        time: false,
        range: (_, low, high) => (isWhole(low, high) ? [x[0] - margin, x.at(-1) + margin] : [low, high]),
      },
      y: { range: (_, low, high) => uPlot.rangeNum(low ?? 0, high ?? 1, 0.05, false) },
    },
    axes: [axis(figure.x_title, { size: 26, ...(overTime && months) }), axis(figure.y_title, { size: 48 })],
    series: [
      {},
      ...bands.flatMap((band) => [0, 1].map(() => ({ ...none, stroke: "transparent", spanGaps: band.bridges_gaps }))),
      ...lines.map((line) => ({
        ...none,
        stroke: line.colour,
        width: 1.6,
        dash: line.dashed ? [6 * uPlot.pxRatio, 4 * uPlot.pxRatio] : [],
        spanGaps: line.bridges_gaps,
        ...(!line.joined && { paths: () => null }),
      })),
    ],
    bands: bands.map((band, at) => ({ series: [2 * at + 1, 2 * at + 2], fill: band.colour })),
    hooks: {
      drawAxes: [(plot) => drawMarks(plot, marks)],
      draw: [(plot) => drawMarkers(plot, figure), () => chart.classList.add("drawn")],
      setCursor: [(plot) => showValues(plot, figure, readout)],
    },
  };
  const data = [x, ...bands.flatMap((band) => [band.high, band.low]), ...lines.map((line) => line.values)];
  area.replaceChildren();
  const plot = new uPlot(options, data, area);
  plot.over.append(readout);
  new ResizeObserver(() => plot.setSize(size())).observe(area);
}

for (const chart of document.querySelectorAll(".chart")) {
  if (window.uPlot) draw(chart);
  else chart.querySelector(".waiting").textContent = "The chart did not load. Reload to try again.";
}
