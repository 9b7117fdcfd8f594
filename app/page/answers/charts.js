// Vega-Lite charts, with tooltips, zooming from the keyboard, and downloads.
import { ask, download } from "../api.js";
import { action, button, fill, h, hint, problems } from "../dom.js";
import { label } from "../words.js";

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
  await import("../vega.js");
  const { view, finalize } = await vegaEmbed(element, spec, OPTIONS);
  const close = () => {
    finalize();
    tooltip.hidden = true;
  };
  if (signal.aborted) close();
  else signal.addEventListener("abort", close);
  return view;
}

/** The parameters that zoom: those bound to a chart's scales. */
function zooms(spec) {
  if (!spec || typeof spec !== "object") return [];
  if (spec.bind === "scales") return [spec.name];
  return Object.entries(spec).flatMap(([key, part]) => (key === "datasets" ? [] : zooms(part)));
}

/** Buttons do what the wheel and a drag do, by sending the chart those events. */
function zoomButtons(chart, redraw) {
  const each = (send) => () => {
    for (const area of chart.querySelectorAll(
      "g.role-scope > g > path.background, g.role-frame > g > path.background",
    )) {
      if (area.parentElement.querySelector(".role-scope:has(.role-axis)")) continue;
      const { left, top, width, height } = area.getBoundingClientRect();
      send(area, { bubbles: true, cancelable: true, clientX: left + width / 2, clientY: top + height / 2 }, width);
    }
  };
  const zoom = (deltaY) =>
    each((area, at) => area.dispatchEvent(new WheelEvent("wheel", { ...at, deltaY, ctrlKey: true })));
  const pan = (way) =>
    each((area, at, width) => {
      const to = { ...at, clientX: at.clientX - (way * width) / 4 };
      area.dispatchEvent(new PointerEvent("pointerdown", at));
      area.dispatchEvent(new PointerEvent("pointermove", to));
      area.dispatchEvent(new PointerEvent("pointerup", to));
    });
  const moves = { "Zoom in": zoom(-500), "Zoom out": zoom(500), Earlier: pan(-1), Later: pan(1), Reset: redraw };
  return Object.entries(moves).map(([text, move]) => button(text, move));
}

export function chartFigure(jobId, name, signal, caption) {
  const path = `v1/jobs/${jobId}/charts/${name}`;
  const chart = h(
    "div",
    { class: "chart", tabindex: 0, role: "group", "aria-label": `${label(name)} chart` },
    hint("Drawing…"),
  );
  const controls = h("div", { class: "actions" });
  const saves = ["svg", "png", "pdf"].map((format) =>
    action(format.toUpperCase(), () => download(`${path}.${format}`, `${name}.${format}`), {
      class: "link",
      "aria-label": `Download the ${label(name).toLowerCase()} chart as ${format.toUpperCase()}`,
    }),
  );
  async function load() {
    const spec = await ask(`${path}.json`, { signal });
    let view = await draw(chart, spec, signal);
    const redraw = async () => {
      view.finalize();
      view = await draw(chart, spec, signal);
    };
    const zoomable = zooms(spec).length > 0;
    // Over a week of strips, a wheel that zoomed would leave no way to scroll the page.
    const tall = chart.offsetHeight > innerHeight;
    chart.addEventListener("wheel", (event) => tall && !event.ctrlKey && event.stopPropagation(), { capture: true });
    const advice = `${tall ? "Hold Ctrl and scroll" : "Scroll on the chart"} to zoom, drag to move, and point for details.`;
    fill(controls, zoomable && [zoomButtons(chart, redraw), hint(advice)], hint("Download:"), saves);
  }
  load().catch((error) => signal.aborted || fill(chart, problems(error)));
  return h("figure", { "data-chart": name }, caption && h("figcaption", {}, caption), controls, chart);
}
