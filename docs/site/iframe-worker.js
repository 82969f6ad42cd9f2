// A page opened from a file may not start a Worker, so the search runs in a hidden frame instead.
if (location.protocol === "file:") {
  window.Worker = class {
    constructor(url) {
      this.frame = Object.assign(document.createElement("iframe"), { hidden: true });
      const scope = document.body.appendChild(this.frame).contentWindow;
      scope.postMessage = (data) => setTimeout(() => this.onmessage?.({ data }));
      this.started = new Promise((resolve) => {
        const script = Object.assign(scope.document.createElement("script"), { src: url });
        script.onload = () => resolve(scope);
        scope.document.body.append(script);
      });
    }

    postMessage(message) {
      const data = structuredClone(message); // as a Worker gets it: the search changes its query in place
      this.started.then((scope) => scope.dispatchEvent(new MessageEvent("message", { data })));
    }

    terminate() {
      this.frame.remove();
    }
  };
}
