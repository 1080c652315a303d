#include "launcher/options.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>

#include "base/settings.hpp"

namespace extrema::launcher {
namespace {

using Words = std::vector<std::string>;

constexpr size_t helpIndent = 24;
constexpr size_t helpWidth = 100;

constexpr const char* exitStatuses = R"(
Exit status:
  the command's own, or as a shell gives it: 126 if it cannot be run, 127 if it is not found, and
  128 + N if signal N ended it; 2 for a wrong option; 125 if the driver is missing, or if
  --require-use is not met by a command that succeeded
  with --check, 1 if the command succeeded and there was a finding
  with --each, 1 if a run failed; with --fault-sweep, 1 if one crashed or hung

Examples:
  extrema run -- vkcube --c 50
  extrema run --check all --report findings -- ./test
  extrema run --gl --require-use -- glxinfo -B
  extrema run --each default minimum phone.json --junit out.xml -- ctest
  extrema run --fault-sweep out-of-memory -- ./test
  extrema run --override conformanceVersion=1.4.0.0 -- cargo test     (for wgpu))";

/// EXTREMA_THREADS has the option --threads.
std::string optionFor(const SettingInfo& setting) {
    std::string name = CLI::detail::to_lower(setting.variable);
    std::ranges::replace(name, '_', '-');
    return "-" + name.substr(name.find('-'));
}

std::string wrapped(std::string text) {
    for (size_t start = 0; text.size() - start > helpWidth - helpIndent;) {
        const size_t space = text.rfind(' ', start + helpWidth - helpIndent);
        if (space == std::string::npos || space < start)
            break;
        text[space] = '\n';
        start = space + 1;
    }
    return text;
}

std::string describeDebugOptions() {
    std::string text = "Debugging options, for --debug:\n";
    for (const DebugOptionInfo& option : knownDebugOptions())
        text += formatText("  %-*s%s\n", static_cast<int>(helpIndent) - 2, option.name, option.meaning);
    return text;
}

class Formatter : public CLI::Formatter {
public:
    Formatter() { column_width(helpIndent); }

    std::string make_usage(const CLI::App* app, std::string /*name*/) const override {
        const std::string run = "extrema run [OPTIONS] -- COMMAND [ARGUMENT...]\n";
        const std::string info = "extrema info [OPTIONS]\n";
        return "\nUsage: " + (app->get_name() == "run"    ? run
                              : app->get_name() == "info" ? info
                                                          : run + "       " + info);
    }
};

class Parser {
public:
    Parser() {
        app_.formatter(std::make_shared<Formatter>());
        app_.set_version_flag("--version", "extrema " EXTREMA_VERSION, "Print the version and exit");
        app_.require_subcommand(0, 1);
        run_ = app_.add_subcommand("run", "Run a command with Extrema as its only Vulkan driver");
        info_ = app_.add_subcommand("info", "Say what will run and why, or what is missing");
        run_->add_flag("--gl", options_.gl, "Run OpenGL on Extrema too, through Mesa's Zink.");
        run_->add_flag("--require-use", options_.requireUse,
                       wrapped("Fail if the command and its children make no device on Extrema. Otherwise that "
                               "only gets a warning."));
        addSeriesOptions();
        addSettings(*run_);
        addSettings(*info_);
        run_->footer(describeDebugOptions() + exitStatuses);
        info_->footer("Exit status: 0 if the driver works, 125 if it does not, and 2 for a wrong option");
    }

    Options parse(const Words& arguments) {
        if (arguments.empty())
            throw UsageError("say `extrema run -- COMMAND` or `extrema info`");
        const std::string& first = arguments[0];
        if (first != "run" && first != "info" && (first == "--" || !first.starts_with('-')))
            throw UsageError("\"" + printable(first) + "\" is neither run nor info");
        Words own = first == "run" ? takeCommand(arguments) : arguments;
        std::ranges::reverse(own);
        try {
            app_.parse(own);
        } catch (const CLI::CallForHelp&) {
            return {.text = help()};
        } catch (const CLI::CallForVersion& version) {
            return {.text = std::string(version.what()) + "\n"};
        } catch (const CLI::ParseError& error) {
            throw UsageError(printable(error.what()));
        }
        if (run_->parsed() && options_.command.empty())
            throw UsageError("there is no command to run");
        collectSeriesOptions();
        options_.action = run_->parsed() ? Options::Action::Run : Options::Action::Info;
        collectAssignments(run_->parsed() ? *run_ : *info_);
        return options_;
    }

private:
    void addSeriesOptions() {
        const auto add = [&](const char* name, const char* value, const char* help) {
            return run_->add_option(name)->type_name(value)->description(wrapped(help))->group("Several runs");
        };
        add("--each", "LIST", "Run on each of these profiles and device files, and end with a table.")->take_all();
        add("--fault-sweep", "KIND",
            "Run with --fault KIND=1, 2, ... until it no longer fires, and list the runs that crashed or hung. "
            "KIND is out-of-memory, device-lost or out-of-date.");
        add("--junit", "FILE", "Write the results of those runs as JUnit XML.");
        add("--hang-limit", "SECONDS", "Kill a run that takes longer. By default 60 in a sweep, and none otherwise.")
            ->check(CLI::Range(0.001, 1e6).description(""));
    }

    void collectSeriesOptions() {
        const auto valueOf = [&](const char* name) {
            return run_->count(name) != 0 ? run_->get_option(name)->results().back() : "";
        };
        const Words& listed = run_->get_option("--each")->results();
        options_.each.insert(options_.each.begin(), listed.begin(), listed.end());
        options_.faultSweep = valueOf("--fault-sweep");
        if (!options_.each.empty() && !options_.faultSweep.empty())
            throw UsageError("--each and --fault-sweep cannot be combined");
        options_.junit = valueOf("--junit");
        CLI::detail::lexical_cast(valueOf("--hang-limit"), options_.hangSeconds);
        if (run_->count("--fault-sweep") != 0 && options_.faultSweep.empty())
            throw UsageError("--fault-sweep needs a value");
        if (options_.each.empty() && options_.faultSweep.empty() &&
            run_->count("--junit") + run_->count("--hang-limit") != 0)
            throw UsageError("--junit and --hang-limit need --each or --fault-sweep");
    }

    static void addSettings(CLI::App& command) {
        for (const SettingInfo& setting : knownSettings()) {
            const std::string help =
                wrapped(setting.meaning) + "\n" + wrapped(std::string(setting.variable) + ": " + setting.choices);
            command.add_option(optionFor(setting))
                ->description(help)
                ->type_name(setting.isList ? "LIST" : "VALUE")
                ->take_all()
                ->group("Settings, each of which replaces its variable");
        }
    }

    /// The command starts after "--", or at the first word that is neither an option nor its value. It never goes
    /// through CLI11, which would rewrite a word such as "[a,b]". Returns the words before it.
    Words takeCommand(const Words& arguments) {
        Words own{arguments[0]};
        const auto end = std::ranges::find(arguments, "--");
        auto word = arguments.begin() + 1;
        for (; word != arguments.end() && *word != "--" && word->starts_with('-'); ++word) {
            // Before "--", --each takes all the words that follow it, so that a shell's pattern can list files.
            if (*word == "--each" && end != arguments.end() && !word[1].starts_with('-')) {
                while (!word[1].starts_with('-'))
                    options_.each.push_back(*++word);
                continue;
            }
            own.push_back(*word);
            const CLI::Option* option = run_->get_option_no_throw(*word);
            if (option != nullptr && option->get_items_expected_max() > 0) {
                if (++word == arguments.end() || *word == "--")
                    throw UsageError(option->get_name() + " needs a value");
                own.push_back(*word);
            }
        }
        options_.command.assign(word != arguments.end() && *word == "--" ? word + 1 : word, arguments.end());
        return own;
    }

    /// Lists add up. Of other settings the last counts, but each is checked.
    void collectAssignments(const CLI::App& command) {
        for (const SettingInfo& setting : knownSettings()) {
            const std::string option = optionFor(setting);
            std::string list;
            for (const std::string& value : command.get_option(option)->results()) {
                list += (list.empty() ? "" : ",") + value;
                options_.assignments.push_back({option, setting.variable, setting.isList ? list : value});
            }
        }
    }

    std::string help() const {
        if (!app_.get_subcommands().empty())
            return app_.help();
        const std::string run = run_->help();
        return app_.help() + "Options of run" + run.substr(run.find("\nOptions:") + sizeof "Options");
    }

    CLI::App app_{"Extrema is a Vulkan driver that runs on the CPU.", "extrema"};
    CLI::App* run_ = nullptr;
    CLI::App* info_ = nullptr;
    Options options_;
};

} // namespace

Options parseOptions(const std::vector<std::string>& arguments) {
    return Parser().parse(arguments);
}

} // namespace extrema::launcher
