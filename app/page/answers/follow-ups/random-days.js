// A simulation of a job's line as built, with departures that vary from day to day.
import { ask } from "../../api.js";
import { h, labelled } from "../../dom.js";
import { question } from "../dialog.js";
import { isBuilding, whatIsBuilt } from "../kinds/building.js";
import { listed } from "../kinds/phrases.js";
import { named, openInForm } from "./form.js";

const USUAL_FLEXIBILITY_MIN = 30;
const RUNS = 20;

export async function testOnRandomDays({ job, request, result }) {
  const built = await ask(`v1/jobs/${job.id}/as-built`);
  const builds = isBuilding(job) && whatIsBuilt(result).length > 0;
  const { fixed, varying } = typesByVariation(built.traffic);
  // Days on which nothing varies are all one day, so then some flexibility is a must.
  const limits = { min: varying.length ? 0 : 1, max: 720, value: varying.length ? 0 : USUAL_FLEXIBILITY_MIN };
  const box = h("input", { type: "number", step: "any", required: true, ...limits });

  const simulation = ({ corridor, traffic }, name) => ({
    kind: "simulation",
    corridor,
    traffic: withFlexibility(traffic, Number(box.value)),
    options: { replications: RUNS },
    labels: named(job, name),
  });
  const asBuilt = () => simulation(built, builds ? "as built, on random days" : "on random days");
  async function runBoth() {
    const ids = [];
    for (const json of [simulation(request, "with nothing built, on random days"), asBuilt()])
      ids.push((await ask("v1/jobs", { json })).id);
    location.hash = `#/compare/${ids.join("/")}`;
  }

  const assumed = [
    "The same trains run every day. Each day is dispatched meet by meet as it comes, and not to this plan, so its " +
      "delay may be well above the plan's.",
    varying.length > 0 && `Trains of type ${listed(varying)} vary as the traffic already says.`,
    "Running times do not vary, and nothing breaks down.",
    built.corridor.closures?.length > 0 && "Closures happen once, at their own times, and not every day.",
    request.options?.scenarios?.length > 0 && "Only the main traffic is run, not the further ones.",
    builds && "The line as it is and the line as built get the same random days.",
  ];
  const about = `For ${listed(fixed)}. Any time within this is as likely as any other; the figure is yours to judge.`;
  const content = [
    h(
      "ul",
      {},
      assumed.map((text) => text && h("li", {}, text)),
    ),
    fixed.length > 0 && labelled("Trains are ready up to this many minutes early or late", box, about),
  ];
  const toForm = () => openInForm(job, asBuilt());
  const choices = builds ? { "Run both and compare": runBoth, "Open in the form": toForm } : { Continue: toForm };
  return question("Test on random days", content, choices);
}

const keepsItsTimes = ({ departures, departure_flexibility_min: minutes }) =>
  minutes === 0 || (minutes == null && departures?.length > 0);

/** The types that have trains at the same times every day, and those that have trains whose times vary. */
function typesByVariation({ train_types: types, trains = [], patterns = [] }) {
  const flexible = new Set(types.filter((type) => type.departure_flexibility_min).map((type) => type.id));
  const services = [
    ...trains.map(({ type }) => ({ type, fixed: !flexible.has(type) })),
    ...patterns
      .filter((pattern) => pattern.trains_per_day || pattern.departures?.length)
      .map((pattern) => ({ type: pattern.type, fixed: keepsItsTimes(pattern) })),
  ];
  const of = (fixed) => [...new Set(services.filter((each) => each.fixed === fixed).map((each) => each.type))];
  return { fixed: of(true), varying: of(false) };
}

function withFlexibility(traffic, minutes) {
  const flexible = structuredClone(traffic);
  if (!minutes) return flexible;
  for (const type of flexible.train_types) type.departure_flexibility_min ||= minutes;
  for (const pattern of (flexible.patterns ?? []).filter(keepsItsTimes)) pattern.departure_flexibility_min = minutes;
  return flexible;
}
