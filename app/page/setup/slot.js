// A place in the request being edited, which need not exist until something is put there.

export class Slot {
  constructor(root, steps = []) {
    Object.assign(this, { root, steps });
  }

  at(step) {
    return new Slot(this.root, [...this.steps, step]);
  }

  get key() {
    return this.steps.at(-1);
  }

  /** As the service names it in a problem: options.cost_zones[0].cost. */
  get path() {
    return this.steps
      .map((step) => (typeof step === "number" ? `[${step}]` : `.${step}`))
      .join("")
      .slice(1);
  }

  get value() {
    return this.steps.reduce((value, step) => value?.[step], this.root);
  }

  /** Undefined removes it, and any object that this leaves empty, so that the service's defaults apply. */
  set value(value) {
    const parent = new Slot(this.root, this.steps.slice(0, -1));
    if (value !== undefined) {
      if (parent.value == null) parent.value = {};
      parent.value[this.key] = value;
    } else if (parent.value) {
      delete parent.value[this.key];
      if (typeof parent.key === "string" && !Object.keys(parent.value).length) parent.value = undefined;
    }
  }
}
