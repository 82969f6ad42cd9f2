// Fetch the screen that the address names, again and again, so that it always shows the files as they are.

import { morph, typed } from "./morph.js";

const IDLE = 1500; // ms between looks at the files
const BUSY = 300; // and from one to the next while a reduction runs
let shown = "";
let latest = 0;
let timer;

export const app = document.getElementById("app");
const isBusy = () => Boolean(app.querySelector("[data-busy]"));

export function toast(text, isFault = false) {
  const box = document.getElementById("toast");
  box.textContent = text;
  box.className = isFault ? "fault" : "";
  box.hidden = false;
  clearTimeout(box.timer);
  box.timer = setTimeout(() => (box.hidden = true), 3000 + 60 * text.length);
}

// An answer that was asked for before a change must not be shown after it.
export function forget() {
  latest += 1;
  shown = "";
}

export async function refresh() {
  const turn = ++latest;
  const start = performance.now();
  clearTimeout(timer);
  let text = null;
  try {
    const response = await fetch(location.pathname + location.search);
    if (response.redirected && turn === latest) history.replaceState(null, "", response.url);
    if (response.status !== 403) text = await response.text();
  } catch {
    // The banner says so.
  }
  if (turn !== latest) return;
  document.getElementById("offline").hidden = text !== null;
  if (text !== null && text !== shown) {
    shown = text;
    const page = new DOMParser().parseFromString(text, "text/html");
    document.title = page.title;
    morph(app, page.getElementById("app"));
    document.dispatchEvent(new Event("shown"));
  }
  const taken = performance.now() - start;
  const wait = isBusy() && text !== null ? BUSY - taken : IDLE + Math.min(4 * taken, 3 * IDLE);
  timer = setTimeout(() => document.hidden || refresh(), wait);
}

export function reveal(id) {
  const target = document.getElementById(id);
  for (let fold = target?.closest("details"); fold; fold = fold.parentElement.closest("details"))
    fold.open = true;
  target?.scrollIntoView({ block: "center", inline: "center" });
  target?.focus({ preventScroll: true });
  if (target?.matches("input")) target.select();
  return target;
}

export async function go(address, stay = false) {
  const url = new URL(address, location.href);
  const same = url.pathname === location.pathname;
  history[same && stay ? "replaceState" : "pushState"](null, "", url);
  typed.clear();
  forget();
  await refresh();
  if (!reveal(url.hash.slice(1)) && !stay) {
    scrollTo(0, 0);
    document.getElementById("main").focus({ preventScroll: true });
  }
}

addEventListener("popstate", () => (typed.clear(), refresh()));
document.addEventListener("visibilitychange", () => document.hidden || refresh());
