"""A command under `extrema run` behaves as it would in a shell."""

import json
import os
import pty
import signal
import subprocess
import sys

from launching import HANG_LIMIT, LAUNCHER, LauncherTest


class CommandTest(LauncherTest):
    def start(self, script):
        """Returns once the script has printed a line."""
        process = subprocess.Popen([LAUNCHER, "run", "--", sys.executable, "-uc", script], env=self.environment,
                                   stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True,
                                   preexec_fn=lambda: [signal.signal(number, signal.SIG_DFL)
                                                       for number in (signal.SIGINT, signal.SIGHUP)])
        self.addCleanup(process.communicate, timeout=HANG_LIMIT)
        self.addCleanup(process.kill)
        process.stdout.readline()
        return process

    def test_arguments_pass_as_they_are(self):
        words = ["", "a b", "$HOME", "*", "; echo", "[a,b]", "--", "--help", "--threads", "'\"\\", "é\n", "\udcff"]
        echo = [sys.executable, "-c", "import json, sys; print(json.dumps(sys.argv[1:]))", *words]
        for separator in (["--"], []):
            self.assertEqual(json.loads(self.extrema("run", "--threads", "2", *separator, *echo).stdout), words)

    def test_the_streams_are_the_commands(self):
        result = self.call("sh", "-c", 'echo in | "$0" run -- sh -c "cat; echo err >&2"', LAUNCHER)
        self.assertEqual((result.stdout, result.stderr.splitlines()[0]), ("in\n", "err"))

    def test_closed_streams_stay_closed(self):
        script = '"$0" run -- sh -c "test ! -e /proc/self/fd/0 -a ! -e /proc/self/fd/1" <&- >&-'
        self.assertEqual(self.call("sh", "-c", script, LAUNCHER).returncode, 0)

    def test_the_status_is_the_commands(self):
        for status in (0, 1, 42, 127, 255):
            self.assertEqual(self.extrema("run", "--", "sh", "-c", f"exit {status}").returncode, status)

    def test_the_status_survives_an_ignored_sigchld(self):
        self.assertEqual(self.call("env", "--ignore-signal=CHLD", LAUNCHER, "run", "sh", "-c", "exit 7").returncode, 7)

    def test_a_command_that_cannot_start_is_named(self):
        (self.folder / "plain").touch()
        for command, status, cause in (("no-such-command", 127, "command not found"), ("./plain", 126, "Permission"),
                                       ("./absent", 127, "No such file"), ("/", 126, "Permission")):
            result = self.extrema("run", "--require-use", "--", command)
            self.assertEqual(result.returncode, status)
            self.assertRegex(result.stderr, rf"\Aextrema: {command}: {cause}.*\n\Z")

    def test_a_fatal_signal_adds_128(self):
        for number, cause in ((signal.SIGKILL, "Killed"), (signal.SIGSEGV, "Segmentation fault")):
            result = self.extrema("run", "--", "sh", "-c", f"ulimit -c 0; kill -{number:d} $$")
            self.assertEqual(result.returncode, 128 + number)
            self.assertIn(f"extrema: sh: {cause}", result.stderr)

    def test_signals_are_passed_on(self):
        for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP, signal.SIGUSR1):
            process = self.start(f"import signal as s; s.pthread_sigmask(s.SIG_BLOCK, [{number:d}]); print();"
                                 f"exit(s.sigwait([{number:d}]) + 50)")
            process.send_signal(number)
            self.assertEqual(process.wait(HANG_LIMIT), number + 50)
        self.assertEqual(list(self.temporary.iterdir()), [])

    def test_an_interrupt_ends_the_launcher_too_so_that_a_script_stops(self):
        process = self.start("import signal as s; s.signal(s.SIGINT, s.SIG_DFL); print(); s.pause()")
        process.send_signal(signal.SIGINT)
        self.assertEqual(process.wait(HANG_LIMIT), -signal.SIGINT)
        self.assertEqual(list(self.temporary.iterdir()), [])

    def test_the_command_does_not_outlive_a_killed_launcher(self):
        process = self.start(f"import time; print(); time.sleep({HANG_LIMIT}); print('alive')")
        process.kill()
        self.assertEqual(process.stdout.read(), "")

    def test_the_command_inherits_the_signal_mask_and_what_is_ignored(self):
        prefix = ["env", "--ignore-signal=HUP,CHLD", "--block-signal=USR1"]
        show = ["grep", "^Sig[BI]", "/proc/self/status"]
        self.assertEqual(self.call(*prefix, LAUNCHER, "run", *show).stdout, self.call(*prefix, *show).stdout)

    def test_an_interrupt_from_the_terminal_is_not_sent_again(self):
        # The command leaves the terminal's group, so only the launcher could send it the interrupt. Signals are taken
        # lowest first, so the interrupt would come before the SIGTERM.
        script = ("import os, signal as s; both = [s.SIGINT, s.SIGTERM]; s.pthread_sigmask(s.SIG_BLOCK, both);"
                  "os.setpgid(0, 0); print('ready', flush=True); exit(s.sigwait(both))")
        process, terminal = pty.fork()
        if process == 0:
            os.execve(LAUNCHER, [LAUNCHER, "run", sys.executable, "-c", script], self.environment)
        self.addCleanup(os.close, terminal)
        seen = b""
        for awaited, typed in ((b"ready", b"\x03"), (b"^C", b"")):
            while awaited not in seen:
                seen += os.read(terminal, 100)
            os.write(terminal, typed)
        os.kill(process, signal.SIGTERM)
        self.assertEqual(os.waitstatus_to_exitcode(os.waitpid(process, 0)[1]), signal.SIGTERM)
