const INKS = {
  light: { text: "#39434f", axis: "#999999", grid: "#ececec" },
  dark: { text: "#c5ccd6", axis: "#6f7885", grid: "#2c323b" },
}
const BESIDE_A_DRAG_MS = 200
const TIP_REACH_PIXELS = 12

function unpack(column) {
  if (Array.isArray(column)) return column.map((each) => (typeof each === "object" ? unpack(each) : each))
  const text = atob(column.bytes)
  const bytes = new Uint8Array(text.length)
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i)
  if (column.single) return new Float32Array(bytes.buffer)
  if (column.shape.length === 1) return new Float64Array(bytes.buffer)
  return Bokeh.require("core/util/ndarray").ndarray(bytes.buffer, { dtype: "float64", shape: column.shape })
}

// A Bokeh plot in a document of its own, made from a template of plots.py and fed a card's properties.
class Canvas {
  constructor(template) {
    this.document = Bokeh.require("document").Document.from_json(structuredClone(template.item.doc))
    this.plot = this.document.roots()[0]
    this.axes = [this.plot.below[0], this.plot.left[0]]
    this.tickers = this.axes.map((axis) => axis.ticker)
    this.colours = this.plot.renderers.flatMap(({ glyph }) =>
      ["line_color", "fill_color", "text_color"].map((name) => [glyph, name, glyph[name]?.value ?? glyph[name]]),
    )
    this.fed = {}
  }

  async mount(el) {
    const views = await Bokeh.embed.add_document_standalone(this.document, el)
    this.view = views.get_one(this.plot)
  }

  feed(properties, { keepView = false } = {}) {
    const isNew = (key) => key in properties && this.fed[key] !== (this.fed[key] = properties[key])
    const { renderers } = this.plot
    renderers.slice(0, keepView ? -1 : undefined).forEach(({ data_source: source }, index) => {
      if (!isNew(`data${index}`)) return
      const columns = properties[`data${index}`]
      source.data = Object.fromEntries(Object.keys(source.data).map((name) => [name, columns ? unpack(columns[name]) : []]))
    })
    if (keepView || !isNew("axes")) return
    properties.axes.forEach(([axis_label, named], i) => {
      const text = JSON.stringify([axis_label, named])
      if (this.fed[`axis${i}`] === (this.fed[`axis${i}`] = text)) return
      const { FixedTicker } = Bokeh.require("models/tickers/fixed_ticker")
      const ticker = named.length ? new FixedTicker({ ticks: named.map(([place]) => place) }) : this.tickers[i]
      this.axes[i].setv({ axis_label, ticker, major_label_overrides: new Map(named) })
    })
  }

  paint(dark) {
    const { text, axis, grid } = INKS[dark ? "dark" : "light"]
    for (const each of [...this.axes, ...this.plot.right])
      each.setv({ major_label_text_color: text, major_tick_line_color: axis })
    for (const each of this.axes) each.setv({ axis_label_text_color: text, axis_line_color: axis })
    for (const each of this.plot.center) if ("grid_line_color" in each) each.grid_line_color = grid
    for (const [glyph, name, colour] of this.colours)
      if (colour in ON_DARK) glyph[name] = dark ? ON_DARK[colour] : colour
  }

  remove() {
    this.document.clear()
    const place = Bokeh.documents.indexOf(this.document)
    if (place >= 0) Bokeh.documents.splice(place, 1)
  }
}

// The plot in a card, with its knobs, its one tooltip and its zoom.
class LiveChart extends Canvas {
  constructor(part, el, onZoom) {
    super(part.properties.template)
    Object.assign(this, { part, el, onZoom, late: false })
    this.handles = new Handles(part, this)
    this.feed(part.properties)
    this.paint(part.page.dark)
    this.ready = this.mount(el).then(() => this.listen())
  }

  get scales() {
    return [this.view.frame.x_scale, this.view.frame.y_scale]
  }

  listen() {
    const { part, plot, el } = this
    el.chart = this // for tests and the console
    this.view.repainted.connect(() => {
      this.handles.place()
      el.dispatchEvent(new Event("painted"))
    })
    const zoomed = () => {
      if (!this.zoomTool.active || !plot.x_range.have_updated_interactively) return
      this.zoomTool.active = false
      this.onZoom(true)
      if (part.properties.template.zooms) part.send({ zoom: [plot.x_range.min, plot.x_range.max] }, "zoom")
    }
    el.addEventListener("pointerup", () => setTimeout(zoomed), true) // once Bokeh has had the event
    this.zoomTool = plot.toolbar.tools.find((tool) => tool.type === "BoxZoomTool")
    this.tip = el.appendChild(make("div", { className: "tip", hidden: true }))
    el.onpointermove = (event) => this.point(event)
    el.onpointerleave = () => (this.tip.hidden = true)
    this.draw()
  }

  // The axes hold still under a drag, or the value under the pointer would run away.
  draw() {
    this.late = false
    if (!this.view) return
    this.feed(this.part.properties, { keepView: Boolean(this.handles.held) })
    this.handles.place()
  }

  // The main figure, or the one being dragged, is painted first and more often than this one.
  drawSoon() {
    if (this.late) return
    this.late = true
    const wait = this.part.page.dragged ? BESIDE_A_DRAG_MS : 0
    requestAnimationFrame(() => setTimeout(() => this.late && this.draw(), wait))
  }

  unzoom() {
    this.zoomTool.active = false
    this.view.reset()
    this.onZoom(false)
    if (this.part.properties.template.zooms) this.part.send({ zoom: null }, "zoom")
  }

  point(event) {
    this.tip.hidden = true
    if (event.buttons) return
    const { dots, axes } = this.part.properties.template
    const box = this.el.getBoundingClientRect()
    const [across, up] = this.scales
    let nearest = null
    let reach = TIP_REACH_PIXELS
    for (const index of dots) {
      const { name, data_source } = this.plot.renderers[index]
      const { x, y } = data_source.data
      for (let i = 0; i < x.length; i++) {
        const distance = Math.hypot(box.left + across.compute(x[i]) - event.clientX, box.top + up.compute(y[i]) - event.clientY)
        if (distance <= reach) [reach, nearest] = [distance, { name, x: x[i], y: y[i] }]
      }
    }
    if (!nearest) return
    this.tip.hidden = false
    write(this.tip, `${nearest.name}\n${axes[0]}: ${short(nearest.x, 10)}\n${axes[1]}: ${short(nearest.y, 4)}`)
    const left = across.compute(nearest.x)
    this.tip.style.translate = `calc(${left}px + ${left > box.width / 2 ? "-100% - 10px" : "10px"}) calc(${up.compute(nearest.y)}px - 50%)`
  }

  remove() {
    this.late = false
    this.ready.then(() => super.remove())
  }
}
