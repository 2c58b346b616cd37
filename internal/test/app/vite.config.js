import vue from "@vitejs/plugin-vue";

export default ({ isSsrBuild }) => ({
  plugins: [vue({ template: { compilerOptions: { isCustomElement: (tag) => tag === "phone-otp" } } })],
  build: isSsrBuild ? { outDir: "dist-server" } : {
    rolldownOptions: {
      input: ["index.html", "react/index.html", "vue/index.html"],
      // "use client" means nothing here. React's own plugin would drop this warning.
      onwarn: (warning, warn) => warning.code === "MODULE_LEVEL_DIRECTIVE" || warn(warning),
    },
  },
});
