// What the attributes of the templates mean:
//   data-save  a group of fields, saved by that action when it is left; with data-check, checked as it is typed
//   data-do    a button or a form that asks for that action
//   data-go    a form whose fields are part of the address
//   data-auto  an action that is asked for as soon as it is shown
//   data-keep  its content is the script's, and not the server's

import "./grid.js";
import "./plots.js";
import { typed } from "./morph.js";
import { download } from "./results.js";
import { act, checkSoon, isUnsaved, present, save, settled, submit } from "./saving.js";
import { app, forget, go, refresh, reveal } from "./screen.js";

const on = (name, handle) => document.addEventListener(name, handle);

function filter() {
  const box = app.querySelector("[data-filter]");
  const wanted = box?.value.toLowerCase();
  for (const row of box ? app.querySelectorAll(box.dataset.filter) : [])
    row.hidden = !row.textContent.toLowerCase().includes(wanted);
}

on("input", ({ target }) => {
  if (!typed.has(target)) typed.set(target, present());
  if (target.matches("[data-filter]")) filter();
  if (target.matches("[data-check] input:not([type=checkbox])")) checkSoon(target.closest("[data-check]"));
  if (target.closest("[data-save]")) document.getElementById("saved").textContent = "";
});

on("change", ({ target }) => {
  const group = target.closest("[data-save]");
  const form = target.closest("form[data-go]");
  if (group && target.matches("select, [type=checkbox]")) save(group);
  if (form) settled().then(() => go(`${form.action}?${new URLSearchParams(new FormData(form))}`, true));
});

on("focusout", ({ target, relatedTarget }) => {
  const group = target.closest("[data-save]");
  if (group && !group.contains(relatedTarget)) save(group);
});

on("keydown", (event) => {
  const group = event.target.closest("[data-save]");
  if (event.key === "Enter" && group) save(group);
  if (event.key === "Escape") {
    app.querySelector(".menu[open]")?.removeAttribute("open");
    if (group)
      (group.querySelectorAll("[name]").forEach((field) => typed.delete(field)), forget(), refresh());
  }
  if ((event.ctrlKey || event.metaKey) && event.key.toLowerCase() === "z" && !typed.has(event.target)) {
    event.preventDefault();
    document.getElementById(event.shiftKey ? "redo" : "undo")?.click();
  }
});

on("submit", (event) => {
  event.preventDefault();
  if (event.target.matches("[data-export]")) download(event.target);
  if (event.target.matches("[data-do]")) submit(event.target);
});

on("click", (event) => {
  const button = event.target.closest("button");
  const link = event.target.closest("a[href]:not([target], [download])");
  if (button?.matches("[data-do]")) submit(button);
  if (button?.matches("[data-export]")) download(button);
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  if (link.getAttribute("href").startsWith("#")) reveal(link.hash.slice(1));
  else settled().then(() => go(link.href, link.matches("[data-stay]")));
});

on("shown", () => {
  filter();
  const wanted = app.querySelector("[data-auto]");
  if (wanted) act(wanted.dataset.auto, {});
});

addEventListener("beforeunload", (event) => isUnsaved() && event.preventDefault());

// The key is in a cookie from here on, and need not stay in sight or in the browser's history.
const address = new URL(location.href);
address.searchParams.delete("key");
history.replaceState(null, "", address);
refresh().then(() => reveal(address.hash.slice(1)));
