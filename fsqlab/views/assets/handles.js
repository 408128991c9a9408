import { clamp, inTheme, make, short } from "./dom.js"
import { isWithin, overlap, textWidth } from "./labels.js"

// An arrow key moves a knob by this share of the axis, and ten times as far with Shift.
const KEY_SHARE = 0.01
const KEYS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }
// A knob's radius. One whose middle would lie under another stands aside, across its own line of travel.
const RADIUS = 14
const ASIDE = [0, 1, -1, 2, -2].map((step) => step * (RADIUS + 4))

// Where a `Canvas` has the knob of a handle's row, in pixels. One that carries a line stands at the line's end.
export function knobPixels(canvas, { layer, line, moves }, index) {
  const { x, y } = canvas.layers[layer].columns
  const pixels = [canvas.toPixel(0, x[index]), canvas.toPixel(1, y[index])]
  if (line) pixels[Number(moves[0])] = moves[0] ? canvas.frame.top + 12 : canvas.frame.right - 12
  return pixels
}

// Knobs are elements over the canvas. So they follow the pointer at once, take the focus, and have names.
export class Handles {
  constructor(part, chart) {
    Object.assign(this, { part, chart, held: null })
    this.groups = part.properties.template.handles.map((handle) => ({ ...handle, knobs: [] }))
  }

  // Put each knob where the figure has it, unless the visitor's move is still to be answered.
  place() {
    const { chart, part } = this
    const { frame, ranges } = chart
    const taken = []
    for (const group of this.groups) {
      const { x, y } = chart.layers[group.layer].columns
      while (group.knobs.length > x.length) group.knobs.pop().remove()
      while (group.knobs.length < x.length) group.knobs.push(this.knob(group, group.knobs.length))
      group.knobs.forEach((knob, index) => {
        knob.ariaLabel = x.length > 1 ? `${group.label} ${index + 1}` : group.label
        knob.style.setProperty("--colour", inTheme(group.colour, part.page.dark))
        knob.style.setProperty("--length", `${group.moves[0] ? frame.height - 12 : frame.width - 12}px`)
        if (knob === this.held || (knob.moved && (!part.page.settled || chart.late))) return
        knob.moved = false
        const pixels = knobPixels(chart, group, index)
        knob.hidden = !isWithin(frame, ...pixels)
        const [low, high] = ranges[group.moves.indexOf(true)]
        const moving = [x[index], y[index]].filter((_, axis) => group.moves[axis])
        Object.assign(knob, { ariaValueNow: moving[0], ariaValueMin: low, ariaValueMax: high })
        knob.ariaValueText = moving.map((value) => short(value, 10)).join(", ")
        const shifts = ASIDE.map((shift) => (group.moves[0] && !group.moves[1] ? [0, shift] : [shift, 0]))
        const isFree = ([dx, dy]) => taken.every(([a, b]) => Math.hypot(pixels[0] + dx - a, pixels[1] + dy - b) > RADIUS)
        knob.aside = shifts.find(isFree) ?? [0, 0]
        if (!knob.hidden) taken.push(pixels.map((pixel, axis) => pixel + knob.aside[axis]))
        this.put(knob, pixels)
      })
    }
    const knobs = taken.map(([x, y]) => ({ left: x - 9, right: x + 9, top: y - 9, bottom: y + 9 }))
    for (const { knobs: [first] } of this.groups) if (first?.firstChild) this.hint(first, [...chart.labels, ...knobs])
  }

  put(knob, pixels) {
    knob.pixels = pixels
    knob.style.translate = `${pixels[0] + knob.aside[0]}px ${pixels[1] + knob.aside[1]}px`
  }

  // A hint goes on the side that has room, and gives way to the figure's own words and to other knobs.
  hint(knob, obstacles) {
    const { frame } = this.chart
    const hint = knob.firstChild
    const [x, y] = knob.pixels.map((pixel, axis) => pixel + knob.aside[axis])
    const width = textWidth(hint.textContent, 13, true) + 10
    const sides = x > frame.left + frame.width / 2 ? [true, false] : [false, true]
    const flipped = sides.find((isLeft) => {
      const left = isLeft ? x - RADIUS - width : x + RADIUS
      const box = { left, right: left + width, top: y - 9, bottom: y + 9 }
      return box.left >= frame.left && box.right <= frame.right && !obstacles.some((other) => overlap(box, other))
    })
    hint.hidden = flipped === undefined
    knob.classList.toggle("flipped", Boolean(flipped))
  }

  // The values at a pixel, rounded to what a pixel can tell apart.
  valuesAt(pixels, moves) {
    return pixels.map((pixel, axis) => {
      if (!moves[axis]) return null
      const value = this.chart.toValue(axis, pixel)
      const unit = 10 ** Math.floor(Math.log10(Math.abs(this.chart.toValue(axis, pixel + 1) - value)))
      return Number((Math.round(value / unit) * unit).toPrecision(15))
    })
  }

  knob(group, index) {
    const direction = group.moves.every(Boolean) ? "both" : group.moves[0] ? "across" : "upright"
    const knob = make("div", { className: `handle ${direction}${group.line ? " line" : ""}`, role: "slider", tabIndex: 0 })
    if (direction === "upright") knob.ariaOrientation = "vertical"
    if (group.hint && !index) knob.append(make("span", {}, group.hint))

    const move = (targets, moves) => {
      const { frame } = this.chart
      const inside = targets.map(([x, y]) => [
        moves[0] ? clamp(x, frame.left, frame.right) : knob.pixels[0],
        moves[1] ? clamp(y, frame.top, frame.bottom) : knob.pixels[1],
      ])
      knob.moved = true
      this.put(knob, inside[0])
      const places = inside.map((pixels) => this.valuesAt(pixels, moves))
      this.part.send({ layer: group.layer, index, places }, `${group.layer} ${index} ${moves}`)
    }

    knob.onpointerdown = (down) => {
      if (down.button) return
      const [x, y] = knob.pixels
      this.held = this.part.page.dragged = knob
      knob.setPointerCapture(down.pointerId)
      knob.onpointermove = (event) => move([[x + event.clientX - down.clientX, y + event.clientY - down.clientY]], group.moves)
    }
    knob.onlostpointercapture = () => {
      this.held = this.part.page.dragged = knob.onpointermove = null
      this.chart.draw()
    }
    knob.onkeydown = (event) => {
      let step = KEYS[event.key]
      if (!step || event.altKey || event.ctrlKey || event.metaKey) return
      event.preventDefault()
      // As on a slider, all four arrows work on a knob that has only one way to go.
      if (direction !== "both") step = direction === "across" ? [step[0] - step[1], 0] : [0, step[1] - step[0]]
      const { width, height } = this.chart.frame
      const [x, y] = knob.pixels
      const share = KEY_SHARE * (event.shiftKey ? 10 : 1)
      // The further places are for a setting whose steps are coarser than that.
      const targets = [1, 2, 3, 5, 8, 13, 21, 34, 55].map((n) => [x + n * share * width * step[0], y + n * share * height * step[1]])
      move(targets, step.map(Boolean))
    }
    this.chart.el.append(knob)
    return knob
  }
}
