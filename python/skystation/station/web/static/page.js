// SPDX-License-Identifier: GPL-3.0-or-later
// The pages are whole without this. It keeps them fresh, and names the point under the pointer.
"use strict";

const POLL_S = 2; // between looks at the station's state
const PATIENCE_S = 15; // for an answer, on a computer that is busy receiving

const main = document.getElementById("main");
const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
const tip = make("div", { className: "tip", hidden: true });
const paused = make("p", { className: "banner", id: "paused", hidden: true });
paused.append("The marked part is paused while you use it.", make("button", { textContent: "Resume" }));
const lost = make("p", { className: "notice bad", id: "lost" });
document.body.append(tip, paused);

function pointsOfChart(chart) {
  const outer = chart.getBoundingClientRect();
  const margin = (side) => parseFloat(getComputedStyle(chart)[`padding${side}`]);
  const [left, right] = [outer.left + margin("Left"), outer.right - margin("Right")];
  const [top, foot] = [outer.top + margin("Top"), outer.bottom - margin("Bottom")];
  chart.points ??= JSON.parse(chart.dataset.tips);
  return chart.points.map(([across, up, text]) => ({
    x: left + across * (right - left),
    y: foot - up * (foot - top),
    text,
  }));
}

function pointsOfMap(map) {
  const toScreen = map.getScreenCTM();
  return [...map.querySelectorAll(".dots")].map((dot) => {
    const box = dot.getBBox();
    const { x, y } = new DOMPoint(box.x, box.y).matrixTransform(toScreen);
    return { x, y, text: dot.textContent };
  });
}

function explain(event) {
  const [chart, map] = [event.target.closest(".chart"), event.target.closest(".world")];
  const points = chart ? pointsOfChart(chart) : map ? pointsOfMap(map) : [];
  tip.hidden = !points.length;
  if (tip.hidden) return;
  // On a chart, the pointer's place in time counts for more than its height.
  const away = (one) => Math.hypot(one.x - event.clientX, (one.y - event.clientY) / (chart ? 4 : 1));
  const nearest = points.reduce((best, one) => (away(one) < away(best) ? one : best));
  tip.textContent = nearest.text;
  const half = tip.offsetWidth / 2 + 4;
  const middle = Math.min(Math.max(nearest.x, half), document.documentElement.clientWidth - half);
  tip.style.left = `${middle + scrollX}px`;
  tip.style.top = `${nearest.y + scrollY}px`;
  tip.style.setProperty("--aside", `${nearest.x - middle}px`);
}

// Notes what each card is, and what it held when it was served.
function label(cards) {
  const seen = new Map();
  for (const card of cards) {
    const name = card.id || `${card.classList[0]} ${card.querySelector("h2, h3")?.textContent}`;
    seen.set(name, (seen.get(name) ?? 0) + 1);
    Object.assign(card, { key: `${name} ${seen.get(name)}`, served: card.outerHTML });
  }
  return cards;
}

function isInUse(card) {
  const selection = getSelection();
  const isSelected = !selection.isCollapsed && selection.containsNode(card, true);
  const isPlaying = [...card.querySelectorAll("audio")].some((one) => !one.paused);
  return isSelected || isPlaying || card.isEdited || card.querySelector("details[open], :is(input, select):focus");
}

// A card that is in use stays in its place, since moving it would lose the selection or the focus.
function show(fresh) {
  const incoming = new Map(label([...fresh.children]).map((card) => [card.key, card]));
  lost.remove();
  for (const card of [...main.children]) {
    const isCurrent = incoming.get(card.key)?.served === card.served;
    const isHeld = !isCurrent && Boolean(isInUse(card));
    card.classList.toggle("held", isHeld);
    if (!isCurrent && !isHeld) card.remove();
    else if (incoming.has(card.key)) incoming.set(card.key, card);
  }
  let before = null;
  for (const card of incoming.values()) {
    if (card.parentNode !== main) before ? before.after(card) : main.prepend(card);
    before = card;
  }
  main.dataset.refreshS = fresh.dataset.refreshS;
  main.classList.remove("stale");
  paused.hidden = !main.querySelector(".held");
}

async function fetchPage(address) {
  const reply = await fetch(address, { signal: AbortSignal.timeout(1000 * PATIENCE_S) });
  const page = new DOMParser().parseFromString(await reply.text(), "text/html");
  if (!page.getElementById("state")) throw new Error(reply.statusText);
  return page;
}

function loaded(image) {
  return Object.assign(new Image(), { src: image.getAttribute("href") }).decode().catch(() => {});
}

const state = () => document.getElementById("state");
let [shownAtMs, shownDoing] = [Date.now(), state().dataset.doing];
let shownMoment = state().querySelector("time").dataset.moment;

// The page is fetched when it is due, and at once when the station turns to something else.
async function refresh() {
  let page = await fetchPage(`${document.body.dataset.root}/state`);
  const hasTurned = page.getElementById("state").dataset.doing !== shownDoing;
  if (hasTurned || Date.now() - shownAtMs >= 1000 * main.dataset.refreshS) {
    shownAtMs = Date.now();
    page = await fetchPage(location.href);
    await Promise.all([...page.querySelectorAll("image")].map(loaded));
    shownDoing = page.getElementById("state").dataset.doing;
    shownMoment = page.querySelector("#state time").dataset.moment;
    show(page.getElementById("main"));
  }
  state().replaceWith(page.getElementById("state"));
}

function sayLost() {
  state().replaceChildren(make("span", { className: "pill bad", textContent: "No connection" }));
  lost.textContent = `The station does not answer. This is how things stood on ${shownMoment}.`;
  main.prepend(lost);
  main.classList.add("stale");
  shownDoing = null;
}

let wake = () => {};

async function keepFresh() {
  for (;;) {
    await new Promise((done) => setTimeout((wake = done), 1000 * POLL_S));
    if (!document.hidden) await refresh().catch(sayLost);
  }
}

function resume() {
  getSelection().removeAllRanges();
  document.activeElement.blur();
  for (const card of main.querySelectorAll(".held")) {
    card.isEdited = false;
    for (const open of card.querySelectorAll("details[open]")) open.open = false;
  }
  shownDoing = null;
  wake();
}

document.addEventListener("pointermove", explain);
document.addEventListener("pointerdown", explain);
document.addEventListener("input", (event) => (event.target.closest("main > *").isEdited = true));
document.addEventListener("visibilitychange", () => wake());
paused.querySelector("button").addEventListener("click", resume);
label([...main.children]);
keepFresh();
