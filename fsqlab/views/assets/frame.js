// The browser's half of frame.py, which describes the messages.
import { Host } from "./bokeh.js"
import { make, save, write } from "./dom.js"
import { Bookmarks } from "./guide.js"
import { Stage } from "./stage.js"
import { reloadWhenServed } from "./tab.js"
import { KeptFile } from "./upload.js"

const SILENCE_MS = 2000
const LONGEST_SILENCE_MS = 30_000
const LOST = "The connection to the lab is lost. This page will come back as it was when the server answers."
const SILENT = "Waiting for the lab, which is busy, stopped or out of reach. The figures are out of date."
const NO_KERNEL = "If its kernel has stopped or restarted, run this cell again."

class Page extends Stage {
  constructor(model, host) {
    super(model.owns_tab)
    Object.assign(this, { model, guests: model.get_child("guests") })
    this.queue = new Map()
    this.bookmarks = new Bookmarks()
    this.kept = new KeptFile()
    // Batches are numbered from a random start, since one lab may be shown in two cells.
    this.batch = Math.floor(Math.random() * 1e9)
    Object.assign(this, { unanswered: null, greeted: false, computing: false, lost: false })
    this.banner = make("p", { className: "note problem banner", role: "alert", hidden: true })
    this.stage.append(...this.guests)
    this.stage.before(this.banner)
    // A notebook would take the arrow keys and letters for its own shortcuts.
    this.el.dataset.lmSuppressShortcuts = "true"
    this.el.onkeydown = (event) => event.stopPropagation()

    model.on("msg:custom", (text) => this.signal.aborted || this.receive(JSON.parse(text)))
    if (this.ownsTab) {
      this.bookmarks.restore()
      this.restored = this.kept.restore()
      // Panel's page has no viewport tag, so a phone would draw it 980 pixels wide and shrink it.
      document.head.append(make("meta", { name: "viewport", content: "width=device-width, initial-scale=1" }))
      host.onLoss(() => this.lose())
    }
    if (model.first) this.apply(JSON.parse(model.first))
    // A notebook garbles messages that are sent before its output is drawn.
    if (this.ownsTab || host.isDrawn) this.greet()
    else Promise.race([host.drawn(), new Promise((resolve) => setTimeout(resolve, SILENCE_MS))]).then(() => this.greet())
  }

  // Whether the figures answer everything that the visitor has done.
  get settled() {
    return !this.unanswered && !this.queue.size && !this.computing && !this.lost
  }

  greet(wait = SILENCE_MS) {
    if (this.greeted || this.lost || this.signal.aborted) return
    this.model.send_msg(JSON.stringify({ hello: true }))
    setTimeout(() => this.greet(2 * wait), wait)
  }

  // A notebook reconnects unseen, and a message may be lost meanwhile. Each side would wait for the other for
  // ever, so the page asks to be told everything again.
  awaitAnswer(wait = SILENCE_MS) {
    return setTimeout(() => {
      if (this.lost || this.signal.aborted) return
      this.warn(this.ownsTab ? SILENT : `${SILENT} ${NO_KERNEL}`)
      if (this.ownsTab) return
      this.silence = this.awaitAnswer(Math.min(2 * wait, LONGEST_SILENCE_MS))
      this.model.send_msg(JSON.stringify({ hello: true }))
    }, wait)
  }

  warn(text) {
    if (text === this.banner.textContent) return
    write(this.banner, text)
    this.banner.hidden = !text
    this.el.classList.toggle("cut-off", Boolean(text))
  }

  lose() {
    if (this.lost) return
    this.lost = this.stage.inert = true
    for (const part of this.parts.values()) part.keep?.()
    this.bookmarks.keep()
    clearTimeout(this.silence)
    this.warn(LOST)
    reloadWhenServed(() => this.kept.keep())
  }

  // A `quiet` event is not the visitor's doing, so nothing is amiss if it gets no answer.
  send(part, value, key = Symbol(), { quiet = false } = {}) {
    const slot = typeof key === "symbol" ? key : `${part.id} ${key}`
    this.queue.delete(slot)
    this.queue.set(slot, [part, value])
    if (!quiet) {
      part.ahead = true
      this.silence ??= this.awaitAnswer()
    }
    this.el.dataset.settled = false
    queueMicrotask(() => this.post(false))
  }

  post(isOwed) {
    const isNew = this.greeted && this.queue.size && !this.unanswered
    if (isNew) {
      this.unanswered = [...this.queue.values()]
      this.queue.clear()
      this.batch++
    }
    if (!(isOwed || isNew) || this.lost) return
    const events = (this.unanswered ?? []).map(([part, value]) => [part.id, value])
    this.model.send_msg(JSON.stringify({ ack: this.received, batch: this.batch, events }))
  }

  receive(message) {
    this.greeted ||= message.whole
    if (!this.greeted) return
    clearTimeout(this.silence)
    this.silence = null
    this.warn("")
    if (this.unanswered && (message.seen === this.batch || message.whole)) {
      const waiting = [...this.queue.values()].map(([part]) => part)
      // A part that was refused has no changes, and must still go back to Python's value.
      for (const [part] of this.unanswered.filter(([part]) => !waiting.includes(part))) {
        part.ahead = false
        message.parts[part.id] ??= {}
      }
      this.unanswered = null
    }
    this.computing = message.computing
    this.received = message.number
    this.post(true) // first, so that Python computes the next frame while this one is painted
    if (this.unanswered) this.silence = this.awaitAnswer()
    this.apply(message)
    this.el.dataset.settled = this.settled
    if (this.settled) for (const part of this.parts.values()) part.settle?.()
    for (const errand of message.errands) this.run(errand)
  }

  run({ save: name, text, sound }) {
    if (name) return save(name, new Blob([text]))
    this.audio?.pause()
    this.audio = new Audio(`data:audio/wav;base64,${sound}`)
    this.audio.play().catch(() => {}) // a newer sound interrupted it, or there is no loudspeaker
  }

  close() {
    this.life.abort()
    for (const part of this.parts.values()) part.remove?.()
    this.parts.clear()
  }
}

export function render({ model, view }) {
  view.page?.close() // Panel renders again when the guests change
  const host = new Host(view)
  const page = new Page(model, host)
  view.page = page
  model.on("remove", () => page.close())
  model.on("after_layout", () => setTimeout(() => host.sayDrawn()))
  return page.el
}
