import shutil

from tests.config.commands import fresh_env, tarifwerk


def commands_in(home):
    """Returns what runs a command in an installation, and gives its output."""

    def run(*args):
        done = tarifwerk(*args, env=fresh_env(home))
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


def upgraded(archive, home):
    """Upgrades a stored home, or restores a backup. Returns what runs a command there."""
    run = commands_in(home)
    if archive.name == "backup.zip":
        run("restore", archive)
    else:
        shutil.unpack_archive(archive, home)
        run("migrate")
    return run
