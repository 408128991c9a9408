import "./card.js"
import "./controls.js"
import "./guide.js"
import { KINDS, make } from "./dom.js"
import { prefersDark, watchTheme } from "./tab.js"

// The parts of a page, in the right theme. A subclass has `send(part, value)` and `settled`.
export class Stage {
  constructor(ownsTab) {
    this.ownsTab = ownsTab
    this.life = new AbortController()
    this.signal = this.life.signal
    this.parts = new Map()
    this.stage = make("div", { className: "stage" })
    this.el = make("div", { className: "lab" }, make("style", {}, STYLES), this.stage)
    this.el.addEventListener("click", ({ target }) => {
      const place = target.dataset?.skip
      if (place) this.el.querySelector(`${place} :is(input, select, button:not(.skip)):enabled:not([hidden])`)?.focus()
    })
    this.showTheme()
    watchTheme(() => this.showTheme(), this.signal)
  }

  showTheme() {
    this.dark = prefersDark(this.ownsTab)
    this.el.classList.toggle("dark", this.dark)
    if (this.ownsTab) Object.assign(document.documentElement.style, { colorScheme: this.dark ? "dark" : "light", background: this.dark ? "#15181d" : "white" })
    for (const part of this.parts.values()) if (part.properties.kind === "card") part.update(part.properties, {})
  }

  apply({ parts, gone = [], whole, root }) {
    for (const id of whole ? [...this.parts.keys()].filter((id) => !(id in parts)) : gone) {
      this.parts.get(id)?.remove?.()
      this.parts.delete(id)
    }
    const changes = []
    for (const [key, changed] of Object.entries(parts)) {
      const id = Number(key)
      if (!this.parts.has(id) && changed.kind) {
        const part = { id, page: this, properties: changed, send: (...event) => this.send(part, ...event) }
        this.parts.set(id, Object.assign(part, KINDS[changed.kind](part)))
      }
      if (this.parts.has(id)) changes.push([this.parts.get(id), changed])
    }
    for (const [part, changed] of changes) {
      Object.assign(part.properties, changed)
      if (changed.children && part.slot) arrange(part.slot, changed.children.map((id) => this.parts.get(id).el))
      part.update(part.properties, changed)
    }
    for (const [part, changed] of changes) if ("refusal" in changed) showRefusal(part)
    arrange(this.stage, [this.parts.get(root).el])
  }
}

// Why Python refused what a part was given stands just after it.
function showRefusal(part) {
  part.note?.remove()
  const { refusal } = part.properties
  part.note = refusal ? make("p", { className: "note problem refusal", role: "alert" }, refusal) : null
  if (part.note) part.el.after(part.note)
}

// Elements that stay are not moved, so that they keep the focus and their scroll.
function arrange(parent, children) {
  for (const child of [...parent.children]) if (!children.includes(child)) child.remove()
  for (const [place, child] of children.entries())
    if (parent.children[place] !== child) parent.insertBefore(child, parent.children[place] ?? null)
}
