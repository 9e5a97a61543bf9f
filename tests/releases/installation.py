import shutil

from tests.config.commands import fresh_env, tarifwerk


def upgraded(archive, home):
    """Upgrades a stored home, or restores a backup. Returns what runs a command there."""

    def run(*args):
        done = tarifwerk(*args, env=fresh_env(home))
        assert done.returncode == 0, done.stderr
        return done.stdout

    if archive.name == "backup.zip":
        run("restore", archive)
    else:
        shutil.unpack_archive(archive, home)
        run("migrate")
    return run
