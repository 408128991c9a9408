import { Canvas } from "./bokeh.js"
import { make, short, write } from "./dom.js"
import { Handles } from "./handles.js"
import { labelsOf, labelsSvg, layOut, textWidth, wrapped } from "./labels.js"

const BESIDE_A_DRAG_MS = 200
const TIP_REACH_PIXELS = 12

// The plot in a card, with its labels, its knobs, its one tooltip and its zoom.
export class LiveChart extends Canvas {
  constructor(part, el, onZoom) {
    super(part.properties.template)
    Object.assign(this, { part, el, onZoom, late: false, labels: [] })
    this.handles = new Handles(part, this)
    this.feed(part.properties)
    this.paint(part.page.dark)
    this.ready = this.mount(el).then(() => this.listen())
  }

  listen() {
    const { part, el } = this
    el.chart = this // for tests and the console
    this.words = el.appendChild(document.createElementNS("http://www.w3.org/2000/svg", "svg"))
    this.words.classList.add("labels")
    this.onPaint(() => {
      this.overlay()
      el.dispatchEvent(new Event("painted"))
    })
    const zoomed = () => {
      if (!this.isZooming || !this.isZoomed) return
      this.isZooming = false
      this.onZoom(true)
      if (part.properties.template.zooms) part.send({ zoom: this.ranges[0] }, "zoom")
    }
    el.addEventListener("pointerup", () => setTimeout(zoomed), true) // once Bokeh has had the event
    this.tip = el.appendChild(make("div", { className: "tip", hidden: true }))
    el.onpointermove = (event) => this.point(event)
    el.onpointerleave = () => (this.tip.hidden = true)
    this.draw()
  }

  // What stands over Bokeh's painting.
  overlay() {
    const { frame } = this
    this.breakLabel((label) => wrapped(label, frame.width, (text) => textWidth(text, 13)))
    this.labels = layOut(labelsOf(this, this.part.properties.template), frame)
    const markup = labelsSvg(this.labels, "var(--paper)", this.part.page.dark)
    if (markup !== this.markup) this.words.innerHTML = markup
    this.markup = markup
    this.handles.place()
  }

  // The axes hold still under a drag, or the value under the pointer would run away.
  draw() {
    this.late = false
    if (this.words && !this.feed(this.part.properties, { keepView: Boolean(this.handles.held) })) this.overlay()
  }

  // The main figure, or the one being dragged, is painted first and more often than this one.
  drawSoon() {
    if (this.late) return
    this.late = true
    const wait = this.part.page.dragged ? BESIDE_A_DRAG_MS : 0
    requestAnimationFrame(() => setTimeout(() => this.late && this.draw(), wait))
  }

  unzoom() {
    this.isZooming = false
    this.showWhole()
    this.onZoom(false)
    if (this.part.properties.template.zooms) this.part.send({ zoom: null }, "zoom")
  }

  point(event) {
    this.tip.hidden = true
    if (event.buttons) return
    const { dots, axes } = this.part.properties.template
    const box = this.el.getBoundingClientRect()
    let nearest = null
    let reach = TIP_REACH_PIXELS
    for (const { name, columns: { x, y } } of dots.map((index) => this.layers[index])) {
      for (let i = 0; i < x.length; i++) {
        const [left, top] = [this.toPixel(0, x[i]), this.toPixel(1, y[i])]
        const distance = Math.hypot(box.left + left - event.clientX, box.top + top - event.clientY)
        if (distance <= reach) [reach, nearest] = [distance, { name, x: x[i], y: y[i], left, top }]
      }
    }
    if (!nearest) return
    const { name, x, y, left, top } = nearest
    this.tip.hidden = false
    write(this.tip, `${name}\n${axes[0]}: ${short(x, 10)}\n${axes[1]}: ${short(y, 4)}`)
    this.tip.style.translate = `calc(${left}px + ${left > box.width / 2 ? "-100% - 10px" : "10px"}) calc(${top}px - 50%)`
  }

  remove() {
    this.late = false
    this.ready.then(() => super.remove())
  }
}
