// Runs in a served page's head. The rest of the lab arrives over the websocket, so it could not say this.
// Bokeh has no event for a first connection that fails, and a browser hides the reason.
window.WebSocket = class extends WebSocket {
  constructor(...given) {
    super(...given)
    const explain = () => {
      if (window.fsqlabConnected || document.getElementById("refused")) return
      const note = Object.assign(document.createElement("div"), { id: "refused", role: "alert" })
      note.style = "max-width: 44em; margin: 3em auto; padding: 1em; font: 16px/1.5 system-ui, sans-serif"
      note.innerHTML = `<h1>The lab could not connect</h1>
        <p>Its server refused this page's websocket. If you reach it through a forwarded port or a proxy,
        start it again with this option, and reload:</p>
        <pre style="white-space: pre-wrap"></pre>
        <p>If it has that option already, check that it is still running, and that the proxy passes on websocket upgrades.</p>`
      note.querySelector("pre").textContent = `--allow-websocket-origin ${location.host}`
      document.documentElement.style.colorScheme = "light dark"
      document.body.prepend(note)
    }
    this.addEventListener("open", () => (window.fsqlabConnected = true))
    this.addEventListener("close", explain)
  }
}
