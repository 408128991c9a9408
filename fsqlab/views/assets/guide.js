import { KINDS, make } from "./dom.js"

// The place on each page's guided path. A link has none, so the tab keeps them while it loads itself again.
export class Bookmarks {
  static KEY = "fsqlab guided paths"
  places = {}
  waiting = {}

  restore() {
    try {
      this.waiting = JSON.parse(sessionStorage.getItem(Bookmarks.KEY)) ?? {}
      sessionStorage.removeItem(Bookmarks.KEY)
    } catch {} // a browser may forbid storage, and then each path starts again
  }

  keep() {
    try {
      sessionStorage.setItem(Bookmarks.KEY, JSON.stringify({ ...this.places, ...this.waiting }))
    } catch {}
  }

  note(part) {
    const { name, place, guess, why } = part.properties
    this.places[name] = [place, guess, Boolean(why)]
    if (name in this.waiting) part.send({ resume: this.waiting[name] })
    delete this.waiting[name]
  }
}

KINDS.guide = (part) => {
  const el = make("section", { className: "guide", ariaLabel: "Guided path" })
  const button = (text, value, more) => make("button", { type: "button", onclick: () => part.send(value), ...more }, text)
  const row = (...buttons) => make("div", { className: "box buttons" }, ...buttons)
  const stage = (name, text) => make("p", { tabIndex: -1 }, make("b", {}, name), " ", text)

  function update(step, changed) {
    if (!Object.keys(changed).length) return
    part.page.bookmarks?.note(part)
    const hadFocus = el.matches(":focus-within")
    const numbers = Array.from({ length: step.count }, (_, go) =>
      button(go + 1, { go }, { ariaLabel: `Step ${go + 1}`, ariaCurrent: go === step.place ? "step" : null }),
    )
    const parts = [make("header", {}, make("h2", {}, "Guided path"), ...numbers)]
    const primary = { className: "primary" }
    if (step.why) {
      parts.push(stage("Predict.", step.predict), stage(step.verdict, step.why))
      if (step.astray) parts.push(make("p", { className: "small", tabIndex: -1 }, "The figures have changed since this was said."))
      const next = step.place + 1 < step.count && button("Next step", { go: step.place + 1 }, primary)
      parts.push(row(...[next, step.astray && button("Show it again", "again")].filter(Boolean)))
    } else if (step.astray) {
      // Its question would describe figures that are not there.
      parts.push(make("p", { tabIndex: -1 }, `The page now differs from the one that step ${step.place + 1} asks about.`))
      parts.push(row(button(`Set up step ${step.place + 1}`, "again", primary)))
    } else {
      parts.push(stage("Predict.", step.predict))
      parts.push(row(...step.choices.map((guess) => button(guess, { guess }, { ariaPressed: String(guess === step.guess) }))))
      // An exported page has no controls to do a step with.
      const ways = step.steps ? [button("Show me", "show", primary)] : [button("Do it for me", "show"), button("See why", "why", primary)]
      if (step.guess) parts.push(stage("Do.", step.do), row(...ways))
    }
    el.replaceChildren(...parts)
    // The keyboard and a screen reader go on from the newest text.
    if (hadFocus) [...el.querySelectorAll("p")].at(-1).focus({ preventScroll: true })
  }
  return { el, update }
}
