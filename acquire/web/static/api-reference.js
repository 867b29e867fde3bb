// The OpenAPI description, laid out for reading with no internet.
import { getJson } from "./api.js";
import { element, write } from "./dom.js";

const { info, paths, components } = await getJson("openapi.json");

function spelledOut(key, value) {
  if (key === "title" || key === "discriminator") return undefined;
  return value?.$ref ? components.schemas[value.$ref.split("/").at(-1)] : value;
}

const block = (heading, value) =>
  value ? [element("h3", {}, heading), element("pre", {}, JSON.stringify(value, spelledOut, 2))] : [];

function route(method, path, { description = "", parameters, requestBody }) {
  return element(
    "details",
    {},
    element("summary", {}, element("b", {}, `${method.toUpperCase()} ${path}`), " ", description),
    ...block("Parameters", parameters),
    ...block("Body", requestBody?.content),
  );
}

const subjects = new Map();
for (const [path, methods] of Object.entries(paths)) {
  for (const [method, operation] of Object.entries(methods)) {
    const subject = operation.tags?.[0] ?? "Other";
    subjects.set(subject, [...(subjects.get(subject) ?? []), route(method, path, operation)]);
  }
}
write("about", info.description);
for (const [subject, routes] of subjects) {
  document.querySelector("main").append(element("h2", {}, subject), ...routes);
}
