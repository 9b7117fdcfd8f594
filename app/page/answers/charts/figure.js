// A chart from the service, with its downloads.
import { ask, download } from "../../api.js";
import { action, fill, h, hint, problems } from "../../dom.js";
import { label } from "../../words.js";
import { draw } from "./draw.js";
import { Strip } from "./strip.js";

const ADVICE = "Hold Ctrl and scroll to zoom, or Alt for time alone. Drag to move, and point for details.";

/**
 * `folder` is the address under which the chart is, `query` is added to it, and `json` is a body to post there.
 * `drawn` resolves to the spec and, for a string chart, its strips; or to nothing if the chart could not be had.
 */
export function chartFigure(name, folder, { signal, caption, query = "", json }) {
  const address = (format) => `${folder}/${name}.${format}${query}`;
  const title = label(name);
  const body = h("div", { role: "group", "aria-label": `${title} chart` }, hint("Drawing…"));
  const saves = ["svg", "png", "pdf"].map((format) =>
    action(format.toUpperCase(), () => download(address(format), `${name}.${format}`, { json }), {
      class: "link",
      "aria-label": `Download the ${title.toLowerCase()} chart as ${format.toUpperCase()}`,
    }),
  );
  const controls = h("div", { class: "actions" }, hint("Download:"), saves);

  async function load() {
    const [spec] = await Promise.all([ask(address("json"), { signal, json }), import("../../vega.js")]);
    if (!name.startsWith("string")) {
      const chart = h("div", { class: "chart", tabindex: 0 });
      fill(body, chart);
      await draw(chart, spec, signal);
      return { spec, strips: [] };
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
