// What every report of the job says at its top.
import { getJson } from "../api.js";
import { button, element, tell } from "../dom.js";
import { change } from "../pairing.js";

const FIELDS = { client: "Client", site: "Site", crew: "Crew", instrument: "Instrument", coordinate_system: "Coordinate system" };
const LONGEST_LOGO = 55000; // characters, so that it fits in one request

// Ever smaller until it fits, since a photograph of a logo would not.
async function asLogo(file) {
  const image = await createImageBitmap(file);
  for (let side = Math.min(600, Math.max(image.width, image.height)); ; side *= 0.8) {
    const scale = side / Math.max(image.width, image.height);
    const [width, height] = [image.width, image.height].map((length) => Math.ceil(scale * length));
    const canvas = element("canvas", { width, height });
    canvas.getContext("2d").drawImage(image, 0, 0, width, height);
    const url = canvas.toDataURL();
    if (url.length <= LONGEST_LOGO) return url;
  }
}

export function headerForm() {
  let logo = "";
  const input = (name) => element("input", { name, maxLength: 200, className: "wide", autocomplete: "off" });
  const fields = Object.entries(FIELDS).map(([name, label]) => element("label", { className: "row" }, element("span", {}, label), input(name)));
  const picture = element("img", { id: "logo", alt: "The logo" });
  const file = element("input", { id: "logo-file", type: "file", accept: "image/png,image/jpeg", hidden: true });
  const remove = button("No logo", () => setLogo(""));
  function setLogo(url) {
    logo = url;
    picture.hidden = remove.hidden = !url;
    if (url) picture.src = url.startsWith("data:") ? url : `data:image/png;base64,${url}`;
  }
  file.onchange = () => asLogo(file.files[0]).then(setLogo, () => tell(`${file.files[0].name} is not a PNG or JPEG picture.`));
  const buttons = [button("Choose a logo", () => file.click()), remove, picture, element("button", { className: "main" }, "Save the header")];
  const form = element("form", {}, ...fields, file, element("div", { className: "row" }, ...buttons));
  form.onsubmit = async (event) => {
    event.preventDefault();
    const body = { ...Object.fromEntries(new FormData(form)), logo };
    if (await change("POST", "api/header", body)) tell("The header is saved, for every report of this job.", null, true);
  };
  setLogo("");
  const root = element("details", { id: "header" }, element("summary", {}, "Report header"), form);
  root.ontoggle = async () => {
    if (!root.open) return;
    form.inert = true;
    const saved = await getJson("api/header").catch(({ message }) => tell(message) ?? {});
    for (const name of Object.keys(FIELDS)) form.elements[name].value = saved[name] ?? "";
    setLogo(saved.logo ?? "");
    form.inert = false;
  };
  return root;
}
