// SPDX-License-Identifier: GPL-3.0-or-later
// The pages are whole without this. It keeps them fresh, and names the point under the pointer.
"use strict";

const tip = Object.assign(document.createElement("div"), { className: "tip", hidden: true });
document.body.append(tip);

function explain(event) {
  const chart = event.target.closest(".chart");
  const points = chart ? (chart.points ??= JSON.parse(chart.dataset.tips)) : [];
  tip.hidden = !points.length;
  if (tip.hidden) return;
  const outer = chart.getBoundingClientRect();
  const margin = (side) => parseFloat(getComputedStyle(chart)[`padding${side}`]);
  const [left, right] = [outer.left + margin("Left"), outer.right - margin("Right")];
  const [top, foot] = [outer.top + margin("Top"), outer.bottom - margin("Bottom")];
  const placed = points.map(([across, up, text]) => {
    const [x, y] = [left + across * (right - left), foot - up * (foot - top)];
    return { x, y, text, away: Math.hypot(x - event.clientX, (y - event.clientY) / 4) };
  });
  const nearest = placed.reduce((best, one) => (one.away < best.away ? one : best));
  tip.textContent = nearest.text;
  const half = tip.offsetWidth / 2 + 4;
  const middle = Math.min(Math.max(nearest.x, half), document.documentElement.clientWidth - half);
  tip.style.left = `${middle + scrollX}px`;
  tip.style.top = `${nearest.y + scrollY}px`;
  tip.style.setProperty("--aside", `${nearest.x - middle}px`);
}

function loaded(image) {
  return Object.assign(new Image(), { src: image.getAttribute("href") }).decode().catch(() => {});
}

async function refresh() {
  const reply = await fetch(location.href, { signal: AbortSignal.timeout(20000) });
  if (!reply.ok) throw new Error(reply.statusText);
  const page = new DOMParser().parseFromString(await reply.text(), "text/html");
  await Promise.all([...page.querySelectorAll("image")].map(loaded));
  document.getElementById("state").replaceWith(page.getElementById("state"));
  const isBusy = document.querySelector("main details[open], main input:focus");
  if (!isBusy && getSelection().isCollapsed) {
    document.getElementById("main").replaceWith(page.getElementById("main"));
  }
}

function sayLost() {
  const pill = Object.assign(document.createElement("span"), { className: "pill bad" });
  pill.textContent = "No connection";
  document.getElementById("state").replaceChildren(pill);
}

async function keepFresh() {
  for (let wait; (wait = document.getElementById("main").dataset.refreshS); ) {
    await new Promise((done) => setTimeout(done, 1000 * wait));
    if (!document.hidden) await refresh().catch(sayLost);
  }
}

document.addEventListener("pointermove", explain);
document.addEventListener("pointerdown", explain);
document.addEventListener("change", (event) => event.target.form?.submit());
keepFresh();
