// A chart from the service, with its downloads.
import { ask, download } from "../../api.js";
import { action, fill, h, hint, problems } from "../../dom.js";
import { chartName } from "../../words.js";
import { draw, loadVega, sharable } from "./draw.js";
import { Strip } from "./strip.js";

const ADVICE = "Hold Ctrl and scroll to zoom, or Alt for time alone. Drag to move, and point for details.";

export const isStringChart = (name) => name.startsWith("string");

/**
 * `folder` is the address under which the chart is, `query` is added to it, and `json` is a body to post there.
 * `drawn` resolves to the spec with its view or, for a string chart, its strips; or to nothing if that failed.
 */
export function chartFigure(name, folder, { signal, caption, query = "", json }) {
  const address = (format) => `${folder}/${name}.${format}${query}`;
  const title = chartName(name);
  const body = h("div", { role: "group", "aria-label": title }, hint("Drawing…"));
  const saves = ["svg", "png", "pdf"].map((format) =>
    action(format.toUpperCase(), () => download(address(format), `${name}.${format}`, { json }), {
      class: "link",
      "aria-label": `Download “${title}” as ${format.toUpperCase()}`,
    }),
  );
  const controls = h("div", { class: "actions" }, hint("Download:"), saves);

  async function load() {
    const [spec] = await Promise.all([ask(address("json"), { signal, json }), loadVega()]);
    if (!isStringChart(name)) {
      const chart = h("div", { class: "chart", tabindex: 0 });
      fill(body, chart);
      const scales = [];
      return { spec, scales, view: await draw(chart, spec, signal, { patch: sharable(scales) }) };
    }
    const strips = spec.vconcat.map((_, number) => new Strip(spec, number, signal));
    controls.append(hint(ADVICE));
    fill(
      body,
      strips.map((strip) => strip.element),
    );
    return { spec, strips };
  }

  const drawn = load().catch((error) => void (signal.aborted || fill(body, problems(error))));
  return {
    element: h("figure", { "data-chart": name }, caption && h("figcaption", {}, caption), controls, body),
    drawn,
  };
}
