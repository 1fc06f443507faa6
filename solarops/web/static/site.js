// Every page works without this script; it adds the charts and three small comforts.
"use strict";

const plotlyAddress = document.currentScript.dataset.plotly;
const isTouchScreen = matchMedia("(pointer: coarse)").matches;

async function draw(chart) {
  const { data, layout } = JSON.parse(chart.querySelector("script").textContent);
  // On a phone a drag must scroll the page, not zoom the chart.
  if (isTouchScreen) layout.dragmode = false;
  chart.replaceChildren();
  await Plotly.newPlot(chart, data, layout, { responsive: true, displayModeBar: false });
  chart.on("plotly_click", ({ points }) => {
    if (points[0].customdata) location.assign(points[0].customdata);
  });
  chart.classList.add("drawn");
}

function loadCharts(charts) {
  const script = document.createElement("script");
  script.src = plotlyAddress;
  script.onload = async () => {
    for (const chart of charts) {
      await draw(chart);
      // Lets the browser answer a click or a scroll between two charts.
      await new Promise((resume) => setTimeout(resume));
    }
  };
  script.onerror = () => {
    for (const chart of charts) {
      chart.querySelector(".waiting").textContent = "The chart did not load. Reload to try again.";
    }
  };
  document.head.append(script);
}

// Saves sending a file over a slow link only to have it refused.
function checkSize(input) {
  const most = Number(input.dataset.mostMb);
  const tooLarge = input.files[0]?.size > most * 2 ** 20;
  input.setCustomValidity(tooLarge ? `This file is larger than ${most} MB. Zip it first.` : "");
}

// A second click while the first is on its way would record a decision twice.
function sendOnce(event) {
  const form = event.target;
  if (form.classList.contains("sending")) event.preventDefault();
  form.classList.add("sending");
  setTimeout(() => form.classList.remove("sending"), 20000);
}

async function watchRecomputing(notice) {
  const health = await fetch("/healthz").then((reply) => reply.json()).catch(() => ({}));
  if (health.recomputing === false) {
    notice.textContent = "Recomputing has finished. Pages that you open now show the result.";
  } else {
    setTimeout(watchRecomputing, 2000, notice);
  }
}

const charts = document.querySelectorAll(".chart");
if (charts.length) loadCharts(charts);
for (const input of document.querySelectorAll("[data-most-mb]")) {
  input.addEventListener("change", () => checkSize(input));
}
for (const form of document.querySelectorAll("form[method=post]")) {
  form.addEventListener("submit", sendOnce);
  addEventListener("pageshow", () => form.classList.remove("sending"));
}
document.querySelectorAll("#recomputing").forEach(watchRecomputing);
