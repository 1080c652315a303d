name: Set up Extrema
description: Installs Extrema, a Vulkan driver that runs on the CPU, and makes it the job's only driver.
branding:
  icon: cpu
  color: purple

inputs:
  version:
    description: >-
      The tag of the release to install. By default, the one in `uses:`. If that names a branch or a commit, the
      driver is built from that source instead.
  package:
    description: The path of a tarball or zip file to install, in place of a release.
  sha256:
    description: The SHA-256 sum that the package must have. By default, a release is checked against its own list.

outputs:
  prefix:
    description: The folder that holds bin/, lib/ and share/.
    value: ${{ steps.install.outputs.prefix }}
  manifest:
    description: The driver's manifest.
    value: ${{ steps.install.outputs.manifest }}

runs:
  using: composite
  steps:
    - id: install
      shell: bash
      run: '"$GITHUB_ACTION_PATH/.github/install.sh"'
      env:
        ACTION_REPOSITORY: ${{ github.action_repository || github.repository }}
        ACTION_REF: ${{ github.action_ref }}
        INPUT_VERSION: ${{ inputs.version }}
        INPUT_PACKAGE: ${{ inputs.package }}
        INPUT_SHA256: ${{ inputs.sha256 }}
