// Excluding a point, and taking an export.

import { post, valuesOf } from "./saving.js";
import { toast } from "./screen.js";

function pick(name) {
  const dialog = document.getElementById("exclude");
  const [spot, reason] = new Map(Object.entries(JSON.parse(dialog.dataset.rows))).get(name);
  const include = dialog.querySelector("#include");
  dialog.querySelector("form").dataset.spot = include.dataset.spot = spot;
  dialog.querySelector("h2").textContent = reason ? `${name} is excluded` : `Exclude ${name}`;
  dialog.querySelector("input").value = reason;
  include.hidden = !reason;
  dialog.showModal();
}

export async function download(element) {
  toast("Preparing the export…");
  const response = await post("/export", valuesOf(element));
  if (!response.ok) return toast((await response.json()).error, true);
  const { name, notes } = JSON.parse(response.headers.get("Flamrad-Export"));
  const href = URL.createObjectURL(await response.blob());
  Object.assign(document.createElement("a"), { href, download: name }).click();
  element.closest("details").open = false;
  toast([`${name} is in your downloads.`, ...notes].join(" "));
}

document.addEventListener("picked", (event) => pick(event.detail));
document.addEventListener("click", ({ target }) => {
  if (target.matches("[data-pick]")) pick(target.dataset.pick);
  if (target.matches("[data-close], #include")) target.closest("dialog").close();
  if (!target.closest(".menu")) document.querySelector(".menu[open]")?.removeAttribute("open");
});
