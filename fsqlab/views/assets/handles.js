// An arrow key moves a knob by this share of the axis, and ten times as far with Shift.
const KEY_SHARE = 0.01
const KEYS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }

// Knobs are elements over the canvas. So they follow the pointer at once, take the focus, and have names.
class Handles {
  constructor(part, chart) {
    Object.assign(this, { part, chart, held: null })
    this.groups = part.properties.template.handles.map((handle) => ({ ...handle, knobs: [] }))
  }

  // Put each knob where the figure has it, unless the visitor's move is still to be answered.
  place() {
    const { chart, part } = this
    const { bbox } = chart.view.frame
    for (const group of this.groups) {
      const { x, y } = chart.plot.renderers[group.layer].data_source.data
      while (group.knobs.length > x.length) group.knobs.pop().remove()
      while (group.knobs.length < x.length) group.knobs.push(this.knob(group, group.knobs.length))
      group.knobs.forEach((knob, index) => {
        knob.ariaLabel = x.length > 1 ? `${group.label} ${index + 1}` : group.label
        knob.style.setProperty("--colour", inTheme(group.colour, part.page.dark))
        knob.style.setProperty("--length", `${group.moves[0] ? bbox.height - 12 : bbox.width - 12}px`)
        if (knob === this.held || (knob.moved && (!part.page.settled || chart.late))) return
        knob.moved = false
        const values = [x[index], y[index]]
        const pixels = chart.scales.map((scale, axis) => scale.compute(values[axis]))
        if (group.line) pixels[Number(group.moves[0])] = group.moves[0] ? bbox.top + 12 : bbox.right - 12
        knob.hidden = !(Math.abs(pixels[0] - bbox.hcenter) <= bbox.width / 2 + 1 && Math.abs(pixels[1] - bbox.vcenter) <= bbox.height / 2 + 1)
        const range = chart.scales[group.moves.indexOf(true)].source_range
        const moving = values.filter((_, axis) => group.moves[axis])
        Object.assign(knob, { ariaValueNow: moving[0], ariaValueMin: range.min, ariaValueMax: range.max })
        knob.ariaValueText = moving.map((value) => short(value, 10)).join(", ")
        this.put(knob, pixels)
      })
    }
  }

  put(knob, pixels) {
    knob.pixels = pixels
    knob.style.translate = `${pixels[0]}px ${pixels[1]}px`
    knob.classList.toggle("flipped", pixels[0] > this.chart.view.frame.bbox.hcenter)
  }

  // The values at a pixel, rounded to what a pixel can tell apart.
  valuesAt(pixels, moves) {
    return this.chart.scales.map((scale, axis) => {
      if (!moves[axis]) return null
      const value = scale.invert(pixels[axis])
      const unit = 10 ** Math.floor(Math.log10(Math.abs(scale.invert(pixels[axis] + 1) - value)))
      return Number((Math.round(value / unit) * unit).toPrecision(15))
    })
  }

  knob(group, index) {
    const direction = group.moves.every(Boolean) ? "both" : group.moves[0] ? "across" : "upright"
    const knob = make("div", { className: `handle ${direction}${group.line ? " line" : ""}`, role: "slider", tabIndex: 0 })
    if (direction === "upright") knob.ariaOrientation = "vertical"
    if (group.hint && !index) knob.append(make("span", {}, group.hint))

    const move = (targets, moves) => {
      const { bbox } = this.chart.view.frame
      const inside = targets.map(([x, y]) => [
        moves[0] ? clamp(x, bbox.left, bbox.right) : knob.pixels[0],
        moves[1] ? clamp(y, bbox.top, bbox.bottom) : knob.pixels[1],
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
      const { width, height } = this.chart.view.frame.bbox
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
