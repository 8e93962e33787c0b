def command() -> None:
    """List the bundled plants, scenarios and studies."""
    from cosim.cli.display import print_table
    from cosim.scenario.bundled import bundled, plants, summary

    readmes = {name: folder / "README.md" for name, folder in plants().items()}
    for title, files in (("plant", readmes), ("scenario", bundled("scenario")), ("study", bundled("study"))):
        print_table(
            [title, ""], ((name, summary(path) if path.exists() else "") for name, path in files.items())
        )
    print("Run one with `cosim run NAME` or `cosim study NAME`, or copy it with `cosim new NAME DIR`.")
