"""From a plant to its report: runs the engine on the model and replays what it finds."""
