// Send changes to the server one at a time, each with the version of the files that it was made over.

import { typed } from "./morph.js";
import { app, forget, go, refresh, reveal, toast } from "./screen.js";

const PAUSE = 300; // ms without a key, after which a value is checked
const changes = []; // this tab's own, as the versions before and after
let queue = Promise.resolve();
let waiting = 0;
let checking;

const fieldsOf = (element) => [...element.querySelectorAll("[name]")];

export function post(path, values) {
  const body = JSON.stringify({ run: app.dataset.run, ...values });
  return fetch(path, { method: "POST", headers: { "Content-Type": "application/json" }, body });
}

export function valuesOf(element) {
  const named = fieldsOf(element).map((field) => [
    field.name,
    field.type === "checkbox" ? `${field.checked}` : field.value,
  ]);
  return { ...element.dataset, ...Object.fromEntries(named) };
}

export const settled = () => queue;
export const isUnsaved = () =>
  waiting > 0 || [...typed.keys()].some((field) => field.isConnected && field.closest("[data-save]"));

async function send(name, values, fields, base) {
  let version = base.version;
  for (const [from, to] of changes.slice(base.step)) if (from === version) version = to;
  const before = fields.map((field) => field.value);
  const response = await post(`/do/${name}`, { ...values, version });
  const answer = await response.json();
  forget();
  if (answer.version) {
    changes.push([version, answer.version]);
    if (app.dataset.version === version) app.dataset.version = answer.version;
    document.getElementById("saved").textContent = "Saved";
  }
  if (answer.error || answer.message) toast(answer.error ?? answer.message, !response.ok);
  const keeps = name === "what_if" || (!response.ok && fields[0]?.closest("form"));
  fields.forEach((field, n) => keeps || field.value !== before[n] || typed.delete(field));
  if (response.ok) fields[0]?.closest("dialog")?.close();
  await (answer.go ? go(answer.go) : refresh());
  if (answer.focus) reveal(answer.focus);
  // A long text is not lost to a conflict. Saving it once more is then a choice.
  if (keeps) fields.forEach((field) => typed.has(field) && typed.set(field, present()));
}

export const present = () => ({ version: app.dataset.version, step: changes.length });

export function act(name, values, fields = []) {
  const base = fields.map((field) => typed.get(field)).find(Boolean) ?? present();
  waiting += 1;
  document.body.classList.add("working");
  queue = queue
    .then(() => send(name, values, fields, base))
    .catch(() => (toast("That was not saved: flamrad does not answer.", true), refresh()))
    .finally(() => document.body.classList.toggle("working", --waiting > 0));
  return queue;
}

export const submit = (element) => act(element.dataset.do, valuesOf(element), fieldsOf(element));

export function save(group) {
  const values = valuesOf(group);
  const sent = JSON.stringify(values);
  // A unit or a ± alone waits for its number.
  const waits = "unit" in values && !values.value && !group.querySelector("[name=value]").defaultValue;
  if (waits || group.sending === sent || !fieldsOf(group).some((field) => typed.has(field))) return;
  clearTimeout(checking);
  group.sending = sent;
  act(group.dataset.save, values, fieldsOf(group)).then(() => group.sending === sent && delete group.sending);
}

export function checkSoon(group) {
  clearTimeout(checking);
  checking = setTimeout(async () => {
    const values = valuesOf(group);
    const { problems = [] } = await post("/do/check", values).then(
      (answer) => answer.json(),
      () => ({}),
    );
    const field = group.querySelector("[name=value]");
    if (
      JSON.stringify(valuesOf(group)) !== JSON.stringify(values) ||
      !fieldsOf(group).some((own) => typed.has(own))
    )
      return;
    const notes = document.getElementById(`${field.id}-notes`);
    notes.querySelectorAll(".problem").forEach((note) => note.remove());
    notes.prepend(
      ...problems.map((text) =>
        Object.assign(document.createElement("p"), { className: "note problem", textContent: text }),
      ),
    );
    field.setAttribute("aria-invalid", problems.length > 0);
  }, PAUSE);
}
