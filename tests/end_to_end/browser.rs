//! Drives Chromium over its DevTools pipe.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};
use tempfile::TempDir;

const FLAGS: &str = "--headless --remote-debugging-pipe --window-size=1400,1000 --disable-gpu \
    --disable-quic --no-first-run --disable-background-networking --disable-component-update \
    --disable-sync --disable-dev-shm-usage";

/// One page in a browser of its own.
pub struct Browser {
    process: Child,
    answers: BufReader<ChildStdout>,
    session: Option<Value>,
    asked: u64,
    /// What the browser has told unasked.
    events: Vec<Value>,
    _profile: TempDir,
}

impl Browser {
    pub fn open(page: &Path) -> Self {
        let profile = TempDir::new().unwrap();
        // Chromium has no sandbox for root, and refuses to start unless told so.
        let is_root = profile.path().metadata().unwrap().uid() == 0;
        let mut process = Command::new("sh")
            .args(["-c", r#"exec chromium "$@" 3<&0 4>&1 </dev/null >&2"#, "sh"])
            .args(FLAGS.split_whitespace().chain(is_root.then_some("--no-sandbox")))
            .arg("--host-resolver-rules=MAP * ~NOTFOUND")
            .arg(format!("--user-data-dir={}", profile.path().display()))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let answers = BufReader::new(process.stdout.take().unwrap());
        let mut browser = Self {
            process,
            answers,
            session: None,
            asked: 0,
            events: Vec::new(),
            _profile: profile,
        };
        let mut target = browser.ask("Target.createTarget", json!({"url": "about:blank"}));
        target["flatten"] = true.into();
        browser.session = Some(browser.ask("Target.attachToTarget", target)["sessionId"].take());
        for domain in ["Page", "Network", "Runtime", "Log"] {
            browser.ask(&format!("{domain}.enable"), json!({}));
        }
        browser.ask("Page.navigate", json!({"url": format!("file://{}", page.display())}));
        while browser.evaluate("location.protocol + document.readyState") != "file:complete" {}
        browser
    }

    fn ask(&mut self, method: &str, params: Value) -> Value {
        self.asked += 1;
        let mut request = json!({"id": self.asked, "method": method, "params": params});
        if let Some(session) = &self.session {
            request["sessionId"] = session.clone();
        }
        let missing = "Chromium is installed (scripts/set-up test)";
        write!(self.process.stdin.as_ref().unwrap(), "{request}\0").expect(missing);
        loop {
            let mut bytes = Vec::new();
            self.answers.read_until(0, &mut bytes).unwrap();
            bytes.pop().expect(missing);
            let mut message: Value = serde_json::from_slice(&bytes).unwrap();
            if message["id"] == self.asked {
                assert!(message["error"].is_null(), "{request}: {message}");
                return message["result"].take();
            }
            self.events.push(message);
        }
    }

    pub fn evaluate(&mut self, expression: &str) -> Value {
        let mut answer =
            self.ask("Runtime.evaluate", json!({"expression": expression, "returnByValue": true}));
        assert!(answer["exceptionDetails"].is_null(), "{expression}: {answer}");
        answer["result"]["value"].take()
    }

    pub fn text(&mut self, selector: &str) -> String {
        let text = self.evaluate(&format!("document.querySelector({selector:?}).textContent"));
        text.as_str().unwrap().to_owned()
    }

    /// An element's left, top, width and height on the screen.
    pub fn rectangle(&mut self, selector: &str) -> [f64; 4] {
        let rectangle =
            format!("document.querySelector({selector:?}).getBoundingClientRect().toJSON()");
        let rectangle = self.evaluate(&rectangle);
        ["x", "y", "width", "height"].map(|name| rectangle[name].as_f64().unwrap())
    }

    /// Presses the mouse's button at one point, and lets it go at another.
    pub fn drag(&mut self, from: [f64; 2], to: [f64; 2]) {
        for (kind, [x, y]) in [("mousePressed", from), ("mouseMoved", to), ("mouseReleased", to)] {
            let event = json!({"type": kind, "x": x, "y": y, "button": "left", "clickCount": 1});
            self.ask("Input.dispatchMouseEvent", event);
        }
    }

    pub fn click(&mut self, selector: &str) {
        let [x, y, width, height] = self.rectangle(selector);
        let centre = [x + width / 2.0, y + height / 2.0];
        self.drag(centre, centre);
    }

    pub fn scroll(&mut self, [x, y]: [f64; 2], by: f64) {
        let event = json!({"type": "mouseWheel", "x": x, "y": y, "deltaX": 0, "deltaY": by});
        self.ask("Input.dispatchMouseEvent", event);
    }

    pub fn press(&mut self, key: &str) {
        self.ask("Input.dispatchKeyEvent", json!({"type": "keyDown", "key": key}));
    }

    /// Checks that the page has had no error, and has asked for nothing but itself.
    #[track_caller]
    pub fn assert_quiet(&self) {
        let of = |method| self.events.iter().filter(move |event| event["method"] == method);
        let errors: Vec<_> = of("Runtime.exceptionThrown").chain(of("Log.entryAdded")).collect();
        assert!(errors.is_empty(), "{errors:?}");
        let requests = of("Network.requestWillBeSent");
        let addresses = requests.filter_map(|event| event["params"]["request"]["url"].as_str());
        let fetched: Vec<_> = addresses.filter(|it| !it.starts_with("data:")).collect();
        assert!(matches!(fetched[..], [page] if page.starts_with("file:")), "{fetched:?}");
    }
}

impl Drop for Browser {
    /// Waiting closes the pipe, at which Chromium ends.
    fn drop(&mut self) {
        self.process.wait().ok();
    }
}
