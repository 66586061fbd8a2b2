// The form that injects a fault. It is built from the faults' schemas, so it offers every one.

import { request } from "../common/api.js";
import { byId, el, offer, write } from "../common/dom.js";
import { order } from "../common/shell.js";
import { sentence, spaced } from "../common/words.js";

export async function offerFaults() {
  const faults = new Map(Object.entries(await request("/faults")));
  const names = [...faults.keys()].sort();
  const [choice, form] = [byId("fault"), byId("fault-form")];

  function showFields() {
    const { description, properties, required = [] } = faults.get(choice.value);
    const keys = Object.keys(properties).filter((key) => key !== "do" && key !== "active");
    const fields = keys.map((key) => field(key, properties[key], required.includes(key)));
    write(byId("fault-words"), (description ?? "").replaceAll("`", ""));
    byId("fault-fields").replaceChildren(...fields);
  }

  offer(
    choice,
    names.map((name) => [name, sentence(spaced(name))]),
  );
  choice.onchange = showFields;
  showFields();
  form.onsubmit = (event) => {
    event.preventDefault();
    const given = [...new FormData(form)].filter(([, text]) => text.trim());
    order({
      do: choice.value,
      ...Object.fromEntries(given.map(([key, text]) => [key, typed(text)])),
    });
  };
}

function field(name, schema, required) {
  const choices = [schema, ...(schema.anyOf ?? [])].find((kind) => kind.enum)?.enum;
  const option = (value) =>
    el("option", { value, selected: value === schema.default }, spaced(String(value)));
  const input = choices
    ? el("select", { name }, schema.default === null && option(""), choices.map(option))
    : el("input", { name, required, value: schema.default ?? (required ? 1 : "") });
  return el("label", { title: schema.description }, sentence(spaced(name)), input);
}

/** What is no number is sent as it is: a station's name, or a mistake for the bench to explain. */
const typed = (text) => (Number.isFinite(Number(text)) ? Number(text) : text.trim());
