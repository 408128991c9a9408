import { LiveChart } from "./chart.js"
import { inTheme, KINDS, make, write } from "./dom.js"
import { saveSlide } from "./slide.js"

KINDS.card = (part) => {
  const { name, title, wide, main, height, csv } = part.properties
  const tool = (text, ariaLabel, onclick) => make("button", { type: "button", className: "quiet", ariaLabel, onclick }, text)
  const formats = csv ? [tool("CSV", `CSV of ${title}`, () => part.send("csv"))] : []
  if (height) for (const format of ["png", "svg"])
    formats.push(tool(format.toUpperCase(), `${format.toUpperCase()} of ${title}`, () => slide(format)))
  async function slide(format) {
    // The keyboard can reach the button before the plot is in view, or built.
    el.scrollIntoView({ block: "nearest" })
    await built
    chart.draw()
    await chart.drawn()
    await saveSlide(part.properties, chart, format)
  }
  const zoom = tool("Zoom", `Zoom in on ${title}`, () => {
    if (!chart?.isMounted) return
    chart.isZooming = !chart.isZooming
    showZoom(!unzoom.hidden)
  })
  const unzoom = Object.assign(tool("Whole", `Show the whole of ${title}`, () => chart.unzoom()), { hidden: true })
  function showZoom(zoomed) {
    unzoom.hidden = !zoomed
    zoom.ariaPressed = String(chart.isZooming)
    write(zoom, chart.isZooming ? "Drag a box" : "Zoom")
  }
  const tools = make("div", { className: "tools" }, ...(height ? [unzoom, zoom] : []), ...formats)
  const legend = make("div")
  const body = make("div", { className: height ? "plot" : "sheet" })
  const cue = make("p", { className: "small cue" })
  const slot = make("div")
  const caption = make("p", { className: "caption" })
  const [bar, count] = [make("progress"), make("span")]
  const progress = make("label", { className: "progress" }, bar, count)
  const heading = make("header", {}, make("h2", {}, title), tools)
  const el = make("figure", { className: `card${wide ? " wide" : ""}`, ariaLabel: title }, heading, legend, body, cue, slot, caption, progress)
  el.dataset.name = name
  if (height) body.style.height = `${height}px`

  let chart = null
  let inView = false
  let onBuilt
  const built = new Promise((resolve) => (onBuilt = resolve))
  let dark = part.page.dark
  function build() {
    if (chart || !inView || !part.properties.axes) return
    chart = new LiveChart(part, body, showZoom)
    chart.ready.then(onBuilt)
  }
  const watcher = new IntersectionObserver(
    (entries) => {
      // Cards with nothing to draw shrink, and all fit on one screen. They must not all be built for that.
      inView = entries.at(-1).isIntersecting && (main || !part.properties.absent)
      if (!height) return showCue()
      part.send({ in_view: inView }, "view", { quiet: true })
      build()
    },
    { rootMargin: "60px" },
  )
  watcher.observe(el)

  function showCue() {
    const table = body.firstElementChild
    if (!table) return
    const right = table.scrollWidth - table.clientWidth - table.scrollLeft > 2
    const below = table.scrollHeight - table.clientHeight - table.scrollTop > 2
    write(cue, [below && "Scroll for more rows ↓", right && "Scroll for more columns →"].filter(Boolean).join("   "))
  }
  const resizes = new ResizeObserver(showCue)
  if (!height) {
    resizes.observe(body)
    body.addEventListener("scroll", showCue, true)
  }

  function update(properties, changed) {
    const [done, total] = properties.progress
    el.classList.toggle("stale", properties.stale && Boolean(properties.caption))
    el.classList.toggle("absent", properties.absent)
    el.ariaBusy = String(properties.stale || !properties.caption)
    for (const button of formats) button.disabled = properties.stale || !properties.caption || properties.absent
    write(caption, properties.caption)
    progress.hidden = done >= total
    Object.assign(bar, { max: total || 1, value: done })
    write(count, `${done.toLocaleString("en")} of ${total.toLocaleString("en")} trials`)
    if ("absent" in changed) {
      watcher.unobserve(el) // observing afresh reports where the card now is
      watcher.observe(el)
    }
    if ("zoomed" in changed) unzoom.hidden = !properties.zoomed
    if ("table" in changed) {
      body.innerHTML = properties.table
      showCue()
    }
    const repaint = dark !== part.page.dark
    dark = part.page.dark
    if (repaint) chart?.paint(dark)
    if (repaint || "legend" in changed) legend.innerHTML = inTheme(properties.legend ?? "", dark)
    if (!chart) build()
    else if (main || chart.handles.held) chart.draw()
    else chart.drawSoon()
  }

  function remove() {
    watcher.disconnect()
    resizes.disconnect()
    chart?.remove()
  }
  return { el, slot, update, remove, settle: () => chart?.isMounted && chart.handles.place() }
}
