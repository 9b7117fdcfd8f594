// Two jobs' charts in pairs, on the same scales.
import { h, hint, section } from "../../dom.js";
import { chartName } from "../../words.js";
import { shareScales } from "../charts/draw.js";
import { chartFigure, isStringChart } from "../charts/figure.js";

/** A section for each chart that either job has. */
export function chartPairs(jobs, captions, signal) {
  const names = new Set(jobs.flatMap((job) => job.outcome.charts));
  return [...names].map((name) => {
    const figures = jobs.flatMap((job, n) => {
      const query = isStringChart(name) ? `?beside=${jobs[1 - n].id}` : "";
      const options = { signal, query, caption: captions[n] };
      return job.outcome.charts.includes(name) ? chartFigure(name, `v1/jobs/${job.id}/charts`, options) : [];
    });
    const gallery = h(
      "div",
      { class: "gallery" },
      figures.map((figure) => figure.element),
    );
    const linked = figures.length === 2 && isStringChart(name);
    Promise.all(figures.map((figure) => figure.drawn)).then(([a, b]) => {
      if (!a || !b) return;
      if (linked) return pairStrips(a.strips, b.strips, captions, gallery);
      if (axisTitles(a.spec) === axisTitles(b.spec)) return shareScales(a, b);
    });
    return section(chartName(name), linked && hint("Both have one time axis, and zoom and move together."), gallery);
  });
}

/** Only axes that measure the same thing in the same unit may share a scale. */
function axisTitles({ datasets, title, ...spec }) {
  const titles = [];
  JSON.stringify(spec, (key, value) => (key === "title" && titles.push(value), value));
  return JSON.stringify(titles);
}

/** Each stretch of time of the one goes right above the same stretch of the other. */
function pairStrips(first, second, captions, gallery) {
  first.forEach((strip, n) => {
    const pair = [strip, second[n]];
    strip.follow(second[n]);
    second[n].follow(strip);
    if (n)
      gallery.append(...pair.map((each, side) => h("figure", {}, h("figcaption", {}, captions[side]), each.element)));
  });
}
