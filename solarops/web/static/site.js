// Every page works without this script; it adds a few small comforts.
"use strict";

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

// A paper return is copied column by column, so Enter goes down a day instead of sending the form.
function nextDay(event) {
  if (event.key !== "Enter" || !event.target.matches("td input")) return;
  event.preventDefault();
  const cell = event.target.parentElement;
  cell.parentElement.nextElementSibling?.cells[cell.cellIndex].firstElementChild.focus();
}

for (const all of document.querySelectorAll("[data-ticks]")) {
  all.closest("[hidden]").hidden = false;
  all.addEventListener("change", () => {
    for (const box of all.form.querySelectorAll(`[name=${all.dataset.ticks}]`)) box.checked = all.checked;
  });
}
document.querySelector("#days")?.addEventListener("keydown", nextDay);
for (const input of document.querySelectorAll("[data-most-mb]")) {
  input.addEventListener("change", () => checkSize(input));
}
for (const form of document.querySelectorAll("form[method=post]")) {
  form.addEventListener("submit", sendOnce);
  addEventListener("pageshow", () => form.classList.remove("sending"));
}
document.querySelectorAll("#recomputing").forEach(watchRecomputing);
