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

export async function draw(element, spec, signal) {
  await import("../../vega.js");
  const { view, finalize } = await vegaEmbed(element, spec, OPTIONS);
  const close = () => {
    finalize();
    tooltip.hidden = true;
  };
  if (signal.aborted) close();
  else signal.addEventListener("abort", close);
  return view;
}
