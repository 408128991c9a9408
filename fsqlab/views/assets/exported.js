import { Stage } from "./stage.js"

// An exported page, which answers its reader from the states that export/page.py describes.
class ExportedPage extends Stage {
  settled = true

  constructor({ parts, states, root, hint }) {
    super(true)
    Object.assign(this, { opening: structuredClone(parts), states, root, hint })
    // The properties that depend on the state. The others, such as a fold's, are the reader's.
    this.varying = {}
    for (const state of states)
      for (const [id, changed] of Object.entries(state))
        this.varying[id] = new Set([...(this.varying[id] ?? []), ...Object.keys(changed)])
    this.apply({ parts, root })
    this.el.dataset.settled = true
  }

  change(id, properties) {
    this.apply({ parts: { [id]: properties }, root: this.root })
  }

  show(state, hint = "") {
    for (const [id, names] of Object.entries(this.varying)) {
      const wanted = { ...this.opening[id], ...this.states[state][id] }
      const part = this.parts.get(Number(id))
      const changed = [...names].filter((name) => name in wanted && wanted[name] !== part.properties[name])
      this.change(id, Object.fromEntries(changed.map((name) => [name, wanted[name]])))
      part.el.hidden = Boolean(wanted.hidden)
    }
    this.shown = state
    this.change(this.hint, { html: hint })
  }

  send(part, value) {
    const { kind, state, states, hint } = part.properties
    if (kind === "card") return
    if (kind === "fold") return this.change(part.id, { open: value })
    if (kind !== "player") for (const other of this.parts.values()) other.pause?.()
    if (kind === "guide") return this.guide(part, value)
    this.show(state ?? states[value], hint)
    for (const other of this.parts.values()) {
      const { steps, place, why } = other.properties
      if (steps) this.change(other.id, { astray: this.shown !== steps[place][why ? "after" : "before"] })
    }
  }

  guide({ id, properties: { steps, place, guess, why } }, value) {
    const step = steps[value.go ?? place]
    const isDone = value === "show" || (value === "again" && why)
    if (isDone) this.change(id, { verdict: step.verdicts[guess], why: step.reason })
    else if (value.guess) this.change(id, value)
    else if (value !== "again") this.change(id, { ...step, place: value.go, guess: "", why: "" })
    this.change(id, { astray: false })
    this.show(isDone ? step.after : step.before)
  }
}

const columns = JSON.parse(document.getElementById("columns").textContent)
const content = JSON.parse(document.getElementById("content").textContent, (_, value) => columns[value?.column] ?? value)
document.body.append(new ExportedPage(content).el)
// A theme in the address goes from page to page.
for (const link of document.querySelectorAll('a[href$=".html"]:not([href*="/"])')) link.search = location.search
