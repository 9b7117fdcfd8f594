// Drawing a Vega-Lite spec, with tooltips.
import { fill, h } from "../../dom.js";

const tooltip = document.getElementById("tooltip");

function showTooltip(_handler, event, _item, value) {
  tooltip.hidden = value == null || value === "";
  if (tooltip.hidden) return;
  const line = ([name, text]) => h("div", {}, h("span", {}, `${name}: `), String(text));
  fill(tooltip, typeof value === "object" ? Object.entries(value).map(line) : String(value));
  tooltip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tooltip.offsetWidth - 20))}px`;
  tooltip.style.top = `${Math.max(0, Math.min(event.clientY + 14, innerHeight - tooltip.offsetHeight - 4))}px`;
}

// `ast` spares Vega from eval, and the other options from inline styles: the page's policy forbids both.
const OPTIONS = {
  ast: true,
  // The interpreter's own datetime() takes a lone number for a year, and so loses any fixed time axis.
  expressionFunctions: { datetime: (...parts) => new Date(...parts) },
  actions: false,
  defaultStyle: false,
  tooltip: showTooltip,
  renderer: "svg",
};

/** It is large, so a view starts to fetch it before it has anything to draw. */
export const loadVega = () => import("../../vega.js");

/** `options` are those of vega-embed. */
export async function draw(element, spec, signal, options) {
  await loadVega();
  const { view, finalize } = await vegaEmbed(element, spec, { ...OPTIONS, ...options });
  const close = () => {
    finalize();
    tooltip.hidden = true;
  };
  if (signal.aborted) close();
  else signal.addEventListener("abort", close);
  return view;
}

/** A `patch`: gives a signal to each scale that `shareScales` can widen, and lists their names in `names`. */
export const sharable = (names) => (compiled) => {
  for (const scale of compiled.scales ?? []) {
    const isAxis = scale.type === "linear" && /(^|_)[xy]$/.test(scale.name);
    const colouredByOrder = scale.name === "color" && scale.type === "ordinal" && !Array.isArray(scale.domain);
    if (!isAxis && !colouredByOrder) continue;
    scale.domainRaw = { signal: `shared_${scale.name}` };
    (compiled.signals ??= []).push({ name: `shared_${scale.name}`, value: null });
    names.push(scale.name);
  }
  return compiled;
};

/** Widens the axes of two charts to hold both, and gives what both show the same colour. */
export function shareScales(a, b) {
  for (const name of a.scales.filter((name) => b.scales.includes(name))) {
    const both = [a, b].flatMap(({ view }) => view.scale(name).domain());
    const ends = both.filter(Number.isFinite);
    const domain = name === "color" ? [...new Set(both)] : [Math.min(...ends), Math.max(...ends)];
    for (const { view } of [a, b]) view.signal(`shared_${name}`, domain);
  }
  return Promise.all([a, b].map(({ view }) => view.resize().runAsync()));
}
