// Siding location and project selection.
import { count, plain, show, UNITS } from "../../words.js";
import { least, listed, minutes, rounded } from "./phrases.js";
import { hasPlan, howSure, meaningOfCost, noPlan, pricing, proofFigures, whoIsDelayed } from "./plans.js";

export const tables = ["new_sidings", "works", "build_order"];
export const isBuilding = ({ kind }) => ["siding-location", "project-selection"].includes(kind);
export const whatIsBuilt = (result) => (result.kind === "siding-location" ? result.new_sidings : result.projects);

export function sentences(result, request) {
  if (!hasPlan(result)) return [noPlan(result, "layout within the budget"), asItIs(result)];
  const { inMinutes } = pricing(request);
  // The advice opens with what to build, by the projects' names alone. Its payback needs delay to be money.
  const advised = !inMinutes && result.advice?.length > 0;
  const delayed = whoIsDelayed(result);
  return [
    whatToBuild(result, request),
    advised ? result.advice.slice(1).map(plain) : [whatItSaves(result, inMinutes), asItIs(result)],
    howSureIsTheSaving(result),
    result.status === "optimal" ? !advised && howSure(result) : howSureIsTheLayout(result),
    budgets(result),
    unusedWorks(result),
    delayed.length > 0 && `In the plan shown, ${delayed}`,
    meaningOfCost(request),
  ];
}

function whatToBuild(result, { corridor, options }) {
  if (!whatIsBuilt(result).length)
    return result.status === "optimal" ? "Build nothing." : "The best layout found is to build nothing.";
  const { length: unit } = UNITS[corridor.units];
  const price = `for ${show(result.cost.capital)}`;
  if (result.kind === "siding-location") {
    const post = corridor.units === "imperial" ? "mile" : "km";
    const sites = result.new_sidings.map(({ milepost, position }) =>
      milepost ? `milepost ${milepost}` : `${post} ${show(position, "position")}`,
    );
    const sidings = sites.length === 1 ? "a siding" : count(sites.length, "siding");
    return `Build ${sidings} of ${show(options.siding_length)} ${unit}, at ${listed(sites, 20)}, ${price}.`;
  }
  const works = options.projects
    .filter((project) => result.projects.includes(project.id))
    .map(
      ({ action, location, length, from, to }) =>
        ({
          build: `build a siding of ${show(length)} ${unit} at ${location}`,
          extend: `lengthen the siding at ${location} to ${show(length)} ${unit}`,
          double: `double the track from ${from} to ${to}`,
        })[action],
    );
  return `${listed(works, 20).replace(/^./, (letter) => letter.toUpperCase())}, ${price}.`;
}

const period = ({ period_days: days }) => (!days ? "on this traffic" : days === 1 ? "a day" : `in ${show(days)} days`);

function whatItSaves(result, inMinutes) {
  const { existing, cost, appraisal } = result;
  if (!whatIsBuilt(result).length) return [];
  if (!existing) return "The study ended before it could set this against the line as it is.";
  if (!appraisal && !existing.cost) return [];
  const delayCost = (each) => each.enroute_delay + each.late_departure;
  const saved = appraisal ? appraisal.saving_per_year : delayCost(existing.cost) - delayCost(cost);
  const days = appraisal?.basis === "other-days" ? "On other days like this one" : "On this timetable";
  if (saved <= 0) return `${days} it saves no delay.`;
  const amount = inMinutes ? `${minutes(saved)} of delay` : `${rounded(saved)} in delay cost`;
  return `${days} it saves ${amount}${appraisal ? " a year" : ", before capital"}.`;
}

function asItIs({ existing, status }) {
  if (status === "infeasible") return [];
  return existing?.status === "infeasible" && "With nothing built, no plan can keep every rule: that is proven.";
}

function howSureIsTheSaving(result) {
  const { existing, objective, other_days: days } = result;
  if (!whatIsBuilt(result).length || !existing) return [];
  if (days)
    return (
      `After its share of capital, it saves ${rounded(days.saving)} ${period(result)} on random days: between ` +
      `${rounded(days.low)} and ${rounded(days.high)}, with 95% confidence.`
    );
  if (existing.status === "unknown") return "With nothing built no plan was found, so the saving is not known.";
  if (existing.status !== "feasible") return [];
  const sure = (existing.bound ?? 0) - objective;
  const doubt = "The line as it is may have a better plan than was found, which would make the saving smaller";
  return sure > 0
    ? `${doubt}; after its share of capital, at least ${rounded(sure)} ${period(result)} is proven.`
    : `${doubt}. It is not proven that building pays.`;
}

function howSureIsTheLayout(result) {
  if (!result.other_days) return howSure(result);
  return (
    "The layout is the best found for random days, and nothing is proven about those. The total cost, the gap and " +
    "the string chart are for the listed day alone."
  );
}

function budgets({ budget_curve: points, other_days: days }) {
  const cost = (point) => (days ? point.other_days_objective : point.objective);
  const planned = points.filter((point) => cost(point) != null);
  if (planned.length < 2) return [];
  const best = least(planned, (point) => Math.round(100 * cost(point)));
  return `Of the budgets tried, ${show(best.budget)} is the smallest that gives the lowest total cost found.`;
}

function unusedWorks({ works = [] }) {
  const idle = works.filter((work) => !work.trains_using).map((work) => work.id);
  return idle.length > 0 && `No train in the plan shown makes use of ${listed(idle)}.`;
}

export function figures(result, request) {
  const { cost, existing, appraisal, other_days: days } = result;
  const { inMinutes } = pricing(request);
  const built = whatIsBuilt(result).length;
  const saving = inMinutes ? "Delay saved a year (min)" : "Delay cost saved a year";
  const basis = appraisal?.basis === "other-days" ? "On random days" : "If every day is the listed one";
  const costs = `Delay and share of capital, ${period(result)}`;
  return [
    { name: result.kind === "siding-location" ? "New sidings" : "Projects", value: built },
    { name: "Capital", value: cost.capital, about: "Paid once" },
    built && appraisal && { name: saving, value: Math.round(appraisal.saving_per_year), about: basis },
    days && { name: "Total cost on random days", value: days.objective, about: costs },
    { name: "Total cost", value: result.objective, about: days ? "The same, for the listed day" : costs },
    { name: "Cost with nothing built", value: existing?.objective, about: days && "For the listed day" },
    ...proofFigures(result),
  ];
}
